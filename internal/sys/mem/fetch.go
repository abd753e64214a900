package mem

// Fetch brings the lists items[start[v]:start[v+1]] into the cache. Its loops have no branch
// to mispredict, so the misses overlap. The result means nothing, but keeps the loads alive.
//
//go:noinline
func Fetch(start, items, lists []int32) (sum int32) {
	if len(items) == 0 {
		return 0
	}
	for _, v := range lists {
		sum += start[v]
	}
	for _, v := range lists {
		sum += items[min(int(start[v]), len(items)-1)] + items[max(start[v+1]-1, 0)]
	}
	return sum
}
