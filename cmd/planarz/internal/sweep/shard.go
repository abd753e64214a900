package sweep

import (
	"cmp"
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

// InArray reports whether this process is a task of a Slurm job array.
func InArray(getenv func(string) string) bool { return getenv("SLURM_ARRAY_TASK_ID") != "" }

// SlurmShard returns the place of this task in its Slurm job array, or Whole
// outside one. A list with gaps, as in --array=1,2,7, does not tell a task its place.
func SlurmShard(getenv func(string) string) (Shard, error) {
	if !InArray(getenv) {
		return Whole, nil
	}
	var fault error // the first
	number := func(suffix, fallback string) int {
		name := "SLURM_ARRAY_TASK_" + suffix
		n, err := strconv.Atoi(cmp.Or(getenv(name), fallback))
		if err != nil && fault == nil {
			fault = fmt.Errorf("%s is %q, not a number: give --shard K/N", name, getenv(name))
		}
		return n
	}
	id, count, first, step := number("ID", ""), number("COUNT", ""), number("MIN", ""), number("STEP", "1")
	last := number("MAX", strconv.Itoa(first+(count-1)*step))
	if fault != nil {
		return Shard{}, fault
	}
	if step < 1 || last != first+(count-1)*step || id < first || id > last || (id-first)%step != 0 {
		return Shard{}, fmt.Errorf("task %d of a job array with %d tasks from %d to %d is not in an even range: give --shard K/N, or PLANARZ_SHARDS=N to sweep.sbatch", id, count, first, last)
	}
	return Shard{(id-first)/step + 1, count}, nil
}

// Part tells the reader of a summary that it is of one shard.
type Part struct {
	K         int    `json:"k"`
	N         int    `json:"n"`
	FromArray bool   `json:"from_array"`
	Note      string `json:"note"`
}

// Part describes the shard, or is nil for the whole of a sweep outside an array.
func (s Shard) Part(fromArray bool) *Part {
	note := fmt.Sprintf("this is shard %d of %d", s.K, s.N)
	if fromArray {
		note += ", taken from the Slurm job array; --shard 1/1 turns that off"
	} else if s == Whole {
		return nil
	}
	return &Part{s.K, s.N, fromArray, note}
}

const shardMark = "{shard}"

// Path replaces "{shard}" in a file name by "K-of-N".
func (s Shard) Path(pattern string) string {
	return strings.ReplaceAll(pattern, shardMark, fmt.Sprintf("%d-of-%d", s.K, s.N))
}
