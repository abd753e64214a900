package version

import "testing"

func TestArchived(t *testing.T) {
	for text, want := range map[string]string{
		"$Format:%(describe:tags)$\n$Format:%h$\n": "",
		"v1.2.0\nabc1234\n":                        "v1.2.0",
		"\nabc1234\n":                              "abc1234", // no tag
		"%(describe:tags)\r\nabc1234\r\n":          "abc1234", // git before 2.35
	} {
		if got := archived(text); got != want {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
}
