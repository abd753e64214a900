package sweep

import (
	"fmt"
	"strconv"
	"strings"
)

// Shard is part K of N, counted from 1. It takes every Nth sample, so all
// shards get the same mix of sizes.
type Shard struct{ K, N int }

// Whole is the only shard of a sweep that is not split.
var Whole = Shard{1, 1}

// ParseShard reads "K/N".
func ParseShard(text string) (Shard, error) {
	first, second, _ := strings.Cut(text, "/")
	k, errK := strconv.Atoi(first)
	n, errN := strconv.Atoi(second)
	if errK != nil || errN != nil || k < 1 || k > n {
		return Shard{}, fmt.Errorf("shard %q: want K/N with K from 1 to N, such as 3/8", text)
	}
	return Shard{k, n}, nil
}

// SlurmShard returns the place of this task in its Slurm job array, or Whole
// outside one. A list with gaps, as in --array=1,2,7, does not tell a task its place.
func SlurmShard(getenv func(string) string) (Shard, error) {
	if getenv("SLURM_ARRAY_TASK_ID") == "" {
		return Whole, nil
	}
	var id, count, first, last, step int
	for _, v := range []struct {
		name     string
		to       *int
		fallback func() int
	}{
		{"ID", &id, nil},
		{"COUNT", &count, nil},
		{"MIN", &first, nil},
		{"STEP", &step, func() int { return 1 }},
		{"MAX", &last, func() int { return first + (count-1)*step }},
	} {
		name := "SLURM_ARRAY_TASK_" + v.name
		n, err := strconv.Atoi(getenv(name))
		if getenv(name) == "" && v.fallback != nil {
			n, err = v.fallback(), nil
		}
		if err != nil {
			return Shard{}, fmt.Errorf("%s is %q, not a number: give --shard K/N", name, getenv(name))
		}
		*v.to = n
	}
	if step < 1 || last != first+(count-1)*step || id < first || id > last || (id-first)%step != 0 {
		return Shard{}, fmt.Errorf("task %d of a job array with %d tasks from %d to %d is not in an even range: give --shard K/N", id, count, first, last)
	}
	return Shard{(id-first)/step + 1, count}, nil
}

// Path replaces "{shard}" in a file name by "K-of-N".
func (s Shard) Path(pattern string) string {
	return strings.ReplaceAll(pattern, "{shard}", fmt.Sprintf("%d-of-%d", s.K, s.N))
}
