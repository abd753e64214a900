package graph

import "github.com/planarz/planarz/internal/sys/mem"

// Successors gives each dart of a drawing the next along the face on its right.
// It takes the darts that leave each vertex, counter-clockwise, where d^1 is the
// reverse of d. Following them goes clockwise round every face but the outer one.
func Successors(around Lists[int32]) []int32 {
	next := mem.Make[int32](len(around.Items))
	for v := range int32(around.Len()) {
		darts := around.At(v)
		for i, before := 0, len(darts)-1; i < len(darts); i, before = i+1, i {
			next[darts[before]^1] = darts[i]
		}
	}
	return next
}

// Faces returns the darts around each face, from its least one, and the face of
// each of the n darts. They are the cycles of the permutation next.
func Faces(n int, next func(dart int32) int32) (faces Lists[int32], of []int32) {
	faces, of = Lists[int32]{[]int32{0}, mem.Make[int32](n)[:0]}, Fill(mem.Make[int32](n), -1)
	for first := range int32(n) {
		if of[first] < 0 {
			for d := first; of[d] < 0; d = next(d) {
				of[d], faces.Items = int32(faces.Len()), append(faces.Items, d)
			}
			faces.Start = append(faces.Start, int32(len(faces.Items)))
		}
	}
	return faces, of
}

// FacesOf is Faces for a drawing, given as to Successors.
func FacesOf(around Lists[int32]) (faces Lists[int32], of []int32) {
	next := Successors(around)
	return Faces(len(next), func(dart int32) int32 { return next[dart] })
}
