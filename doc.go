// Package planarz computes the partition function and the marginals of binary
// graphical models by belief propagation, corrected by the Pfaffian loop series
// of Gómez, Kappen and Chertkov.
//
// On a planar model without fields the result is exact, in O(N^3/2) time. On
// other models it is an estimate, unless a cheap exact method applies; a
// [Result] always says which it is.
package planarz
