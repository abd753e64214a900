package mem

import (
	"math"
	"testing"
	"testing/fstest"
)

func TestCgroupLimit(t *testing.T) {
	for name, tc := range map[string]struct {
		files map[string]string
		want  int64
	}{
		"no cgroups": {nil, math.MaxInt64},
		"v2 without a limit": {map[string]string{
			"proc/self/cgroup":             "0::/job\n",
			"sys/fs/cgroup/job/memory.max": "max\n",
		}, math.MaxInt64},
		"v2 with a tighter parent": {map[string]string{
			"proc/self/cgroup":                  "0::/job/step\n",
			"sys/fs/cgroup/job/memory.max":      "1000\n",
			"sys/fs/cgroup/job/step/memory.max": "2000\n",
		}, 1000},
		"v1 in a container": {map[string]string{
			"proc/self/cgroup":                           "5:cpu,cpuacct:/other\n4:memory:/docker/1f\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "3000\n",
			"sys/fs/cgroup/other/memory.max":             "1\n",
		}, 3000},
		"v2 throttled below its maximum": {map[string]string{
			"proc/self/cgroup":                   "0::/job/step\n",
			"sys/fs/cgroup/job/memory.high":      "700\n",
			"sys/fs/cgroup/job/step/memory.high": "max\n",
			"sys/fs/cgroup/job/step/memory.max":  "2000\n",
		}, 700},
		"v1 under Slurm": {map[string]string{
			"proc/self/cgroup": "4:memory:/slurm/job_7/step_0\n0::/\n",
			"sys/fs/cgroup/memory/slurm/job_7/memory.limit_in_bytes":        "4000\n",
			"sys/fs/cgroup/memory/slurm/job_7/step_0/memory.limit_in_bytes": "9223372036854771712\n",
			"sys/fs/cgroup/memory/slurm/job_8/memory.limit_in_bytes":        "1\n",
		}, 4000},
		"v1 nested in a container, and mounted elsewhere": {map[string]string{
			"proc/self/cgroup": "4:memory:/docker/1f/job\n",
			"proc/self/mountinfo": "30 20 0:25 /docker/1f /cg/cpu rw - cgroup cgroup rw,cpu\n" +
				"31 20 0:26 /docker/1f /cg/mem rw shared:9 - cgroup cgroup rw,memory\n" +
				"32 20 0:26 /docker/1 /other rw - cgroup cgroup rw,memory\n",
			"cg/mem/memory.limit_in_bytes":     "9000\n",
			"cg/mem/job/memory.limit_in_bytes": "5000\n",
			"other/memory.limit_in_bytes":      "1\n",
		}, 5000},
		"v1 with a hidden ancestor": {map[string]string{
			"proc/self/cgroup":                           "4:memory:/pod/1f\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "9000\n",
			"sys/fs/cgroup/memory/memory.stat":           "cache 5\nhierarchical_memory_limit 6000\n",
		}, 6000},
	} {
		root := fstest.MapFS{}
		for file, text := range tc.files {
			root[file] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := cgroupLimit(root); got != tc.want {
			t.Errorf("%s: limit %d, want %d", name, got, tc.want)
		}
	}
}

func TestFormat(t *testing.T) {
	for bytes, want := range map[int64]string{
		0: "0 B", 999: "999 B", 1000: "1 kB", 999_600: "1 MB", 1_254_000_000: "1.25 GB", math.MaxInt64: "9.22 EB",
	} {
		if got := Format(bytes); got != want {
			t.Errorf("Format(%d) = %q, want %q", bytes, got, want)
		}
	}
}
