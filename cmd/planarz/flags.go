package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// value is a flag that checks its argument as it is parsed, which makes a bad
// one an error of usage that names the flag.
type value[T comparable] struct {
	to    *T
	parse func(string) (T, error)
}

func (v value[T]) Set(text string) error {
	x, err := v.parse(text)
	if err == nil {
		*v.to = x
	}
	return err
}

// String is empty for the zero value, which keeps it out of the help.
func (v value[T]) String() string {
	var zero T
	if *v.to == zero {
		return ""
	}
	return fmt.Sprint(*v.to)
}

func (value[T]) Type() string { return "value" }

func atLeast(to *int, least int) pflag.Value {
	return value[int]{to, func(text string) (int, error) {
		n, err := strconv.Atoi(text)
		if err != nil || n < least {
			return 0, fmt.Errorf("want a whole number from %d", least)
		}
		return n, nil
	}}
}

// number is a flag for a finite number that passes ok, which want puts in words.
func number(to *float64, want string, ok func(float64) bool) pflag.Value {
	return value[float64]{to, func(text string) (float64, error) {
		x, err := parseFinite(text)
		if err != nil || !ok(x) {
			return 0, fmt.Errorf("want %s", want)
		}
		return x, nil
	}}
}

func parseFinite(text string) (float64, error) {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, fmt.Errorf("%q is not a finite number", text)
	}
	return x + 0, nil // adding 0 turns −0 into 0
}

// duration is a flag for a positive time; a bare number counts seconds.
func duration(to *time.Duration) pflag.Value {
	return value[time.Duration]{to, func(text string) (time.Duration, error) {
		d, err := time.ParseDuration(text)
		if err != nil {
			d, err = time.ParseDuration(text + "s")
		}
		if err != nil || d <= 0 {
			return 0, errors.New("want a positive time, such as 500ms, 30s or 2h")
		}
		return d, nil
	}}
}

// choiceFlag adds a flag that takes one of the choices, in any letter case, and
// completes them in the shell.
func choiceFlag[T ~string](cmd *cobra.Command, flags *pflag.FlagSet, to *T, name, usage string, choices ...T) {
	names := make([]string, len(choices))
	for i, c := range choices {
		names[i] = string(c)
	}
	list := strings.Join(names, ", ")
	flags.Var(value[T]{to, func(text string) (T, error) {
		if c := T(strings.ToLower(text)); slices.Contains(choices, c) {
			return c, nil
		}
		return "", fmt.Errorf("want one of %s", list)
	}}, name, usage+", by `NAME`: "+list)
	complete(cmd, name, names...)
}

// complete offers words to the shell for the value of a flag.
func complete(cmd *cobra.Command, flag string, words ...string) {
	// Registering fails only for a flag that is missing or has a completion.
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

// parseSize reads a number of bytes, such as 1500MB, 8G or 1.5GiB.
func parseSize(text string) (int64, error) {
	digits := strings.TrimRightFunc(text, unicode.IsLetter)
	unit, base := strings.TrimSuffix(strings.ToUpper(text[len(digits):]), "B"), 1000.0
	if len(unit) == 2 && unit[1] == 'I' {
		unit, base = unit[:1], 1024
	}
	power := slices.Index([]string{"", "K", "M", "G", "T", "P"}, unit)
	x, err := parseFinite(strings.TrimSpace(digits))
	x *= math.Pow(base, float64(power))
	if err != nil || power < 0 || x < 1 || x >= math.MaxInt64 {
		return 0, errors.New("want a size, such as 500MB, 8GB or 1.5GiB")
	}
	return int64(x), nil
}

// maxListed bounds the numbers in a list, which is held in memory.
const maxListed = 1 << 24

// parseRanges reads whole numbers and inclusive ranges, such as "1,5,10-19",
// in their order and without repeats.
func parseRanges(text string) ([]uint64, error) {
	var list []uint64
	seen := map[uint64]bool{}
	for item := range strings.SplitSeq(text, ",") {
		from, to, isRange := strings.Cut(strings.Replace(item, "..", "-", 1), "-")
		if !isRange {
			to = from
		}
		first, errFirst := strconv.ParseUint(strings.TrimSpace(from), 10, 64)
		last, errLast := strconv.ParseUint(strings.TrimSpace(to), 10, 64)
		if errFirst != nil || errLast != nil || last < first {
			return nil, fmt.Errorf("%q is neither a whole number nor a range such as 1-100", item)
		}
		if last-first >= uint64(maxListed-len(list)) {
			return nil, fmt.Errorf("more than the limit of %d numbers", maxListed)
		}
		for i := range last - first + 1 {
			if n := first + i; !seen[n] {
				seen[n] = true
				list = append(list, n)
			}
		}
	}
	return list, nil
}
