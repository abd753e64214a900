package matfile

import (
	"slices"
	"strings"
	"testing"
)

var imaginary2 = []complex128{0, -2i, 2i, 0}

var soundTexts = []sample{
	// Python
	{"[[0, 1.5], [-1.5, 0]]", real2},
	{"A = np.array([\n  [0, 3/2],  # first ]\n  [-1.5, 0],\n], dtype=np.float64)\n", real2},
	{"In [3]: A\nOut[3]:\narray([[ 0. ,\n   1.5],\n       [-1.5,  0. ]])\n", real2},
	{"tensor([[ 0.0000,  1.5000],\n [-1.5000,  0.0000]], device='cuda:0')", real2},
	{"[[np.float64(0.0), np.float64(1.5)], [np.float64(-1.5), np.float64(0.0)]]", real2},
	{"[[0j, (1-2j)], [complex(-1, 2), -0j]]", complex2},
	{"[[ 0.+0.j  1. -2.j]\n [-1. +2.j\n  0.  +0.j]]", complex2},
	{"0. +0.j  1. -2.j\n-1. +2.j  0.+0.j", complex2},
	{"[[[0 1]\n  [2 3]]\n\n [[4 5]\n  [6 7]]]", []complex128{0, 1, 2, 3, 4, 5, 6, 7}},
	{"A = np.array(\n  [[0, 3], [-3, 0]]\n)", whole2},
	{"[(0, 3), (-3, 0)]", whole2},
	{"[(0j, (1-2j)),\n ((-1+2j), 0j)]", complex2},
	{"[array([0, 3], dtype=int8), array([-3,  0], dtype=int8)]", whole2},
	// Julia and MATLAB, where a blank before a sign starts an entry
	{"[0 1 2; -1 0 3; -2 -3 0]", real3},
	{"A = [0, 1, ... \r\n 2 % first\r\n -1 0 3;\r\n -2 -3 0\r\n];", real3},
	{"[0 -2i; 2i 0]", imaginary2},
	{"0 -2j\n+2j 0", imaginary2},
	{"[[0 -2j]\n [2j 0]]", imaginary2},
	{"ComplexF64[0.0 + 0.0im 1.0 - 2.0im; -1.0 + 2.0im 0.0 + 0.0im]", complex2},
	{"Rational{Int64}[0//1 3//2; -3//2 0//1]", real2},
	{"2×2 Matrix{ComplexF64}:\n  0.0+0.0im  1.0-2.0im\n -1.0+2.0im  0.0+0.0im", complex2},
	{"2×2 SparseMatrixCSC{Int64, Int64} with 2 stored entries:\n  ⋅  3\n -3  ⋅", whole2},
	{"0.0 + 0.0im\t1.0 - 2.0im\n-1.0 + 2.0im\t0.0 + 0.0im", complex2},
	{"A =\n\n  1.0e+01 *\n\n  0  0.3000\n -0.3000  0\n", whole2},
	{"A =\n Columns 1 through 2\n\n 0 1\n-1 0\n-2 -3\n\n Column 3\n\n2\n3\n0\n", real3},
	// Mathematica, C++ and Fortran
	{"Out[1]= {{0, 1.5`15.95}, {-15.`*^-1, 0}} // MatrixForm", real2},
	{"{{0, 1 - 2 I}, {-1. + 2.*I, 0}}", complex2},
	{"{{0, 1 - I}, {I, 0}}", []complex128{0, 1 - 1i, 1i, 0}},
	{"0,-I\nI,0", []complex128{0, -1i, 1i, 0}},
	{",I,J\nI,0,3\nJ,-3,0", whole2},
	{"(0,0) (1,-2)\n(-1,2) (0,0)", complex2},
	{"( 0.0, 0.0), ( 1.0,-2.0)\n(-.1D+01, 2.0), 0", complex2},
	{"0.0000E+00 0.1250-101\n-0.1250+101 0.0000-101", []complex128{0, 0.125e-101, -0.125e101, 0}},
	{banner + "array real skew-symmetric\n2 2\n-0.1250-101\n", []complex128{0, 0.125e-101, -0.125e-101, 0}},
	{"0 1.0 – 2.0IM\n-1 + 2Im 0", complex2},
	// Tables with remarks or brackets
	{"a,b,note\n0,3,checked twice\n-3,0,\n", whole2},
	{"[0 1.5]\n[-1.5 0]", real2},
	{"[[0 1,5]\n[-1,5 0]]", real2},
	{"range: [-2, 2]\n[[0, 1.5], [-1.5, 0]]", real2},
	{"#NOTE! [[1]]\n0 1.5\n-1.5 0", real2},
}

var faultyTexts = []refusal{
	{"[[0 1 ... 2]\n [1 0 ... 2]]", "line 1: \"...\" is not a number: the print is shortened"},
	{"array([[0, 1],\n ...,\n [1, 0]])", "line 2: \"...\" is not a number: the print is shortened"},
	{"99×99 Matrix{Int64}:\n 0 1 … 2\n ⋮ ⋱\n", "shortened"},
	{"{{0, <<7>>, 1}}", "shortened"},
	{"[0 1; -1 0]'", `"'" after the matrix is not evaluated`},
	{"np.array([[0, 1],\n[-1, 0]]).T", `line 2: ".T" after`},
	{"A = 2*[\n0 1\n-1 0\n]", `"A = 2*" before the matrix is not evaluated`},
	{"-np.array([[0, 1], [-1, 0]])", "not evaluated"},
	{"inv([0 1; -1 0])", "not evaluated"},
	{"[[0, 1] [-1, 0]]", "columns in Julia"},
	{"A = [0 1; -1 0]\nB = [0 2; -2 0]", "line 2: unexpected"},
	{"[[0, 1], [-1, 0]", "brackets of the matrix close"},
	{"[[0, 1], [-1]]", "1 entries here, but 2 before"},
	{"[[0,, 1], [-1, 0]]", "missing"},
	{"[[0, 1/0], [-1, 0]]", "not a number"},
	{"[[0, 1], [[-1, 0]]]", "different numbers of brackets"},
	{strings.Repeat("[", 99) + "0 1", "limit of 64"},
	{"A = -np.array(\n  [[0, 1], [-1, 0]]\n)", "not evaluated"},
	{"Columns 1 through 2\n0 1\n-1 0\nColumn 3\n2\n", "block 2 of the columns has 1 rows"},
	{"1e300 *\n0 1e300\n-1 0", "infinite"},
	{"0,1.5\n#DIV/0!,0", `line 2: "#DIV/0!" is a spreadsheet's error`},
	{"0 0.1-999\n0 0", "too small"},
	{"0 1-101\n0 0", "not a number"},
	{"MATLAB 5.0 MAT-file, Platform: GLNXA64", "dlmwrite"},
	{"\x00\x00\x00\x00\x02\x00\x00\x00\x02\x00\x00\x00\x00\x00\x00\x00\x02\x00\x00\x00A\x00", "MATLAB"},
	{banner + "coordinate real general\n4 4 1000000000\n", "limit of 16777472"},
}

func TestPastedTypeAndShape(t *testing.T) {
	m, err := Read(t.Context(), strings.NewReader("array([[[[0.]], [[0.]], [[0.]]]], dtype=float32)"), Options{})
	if err != nil || !m.Single || !slices.Equal(m.Shape, []int{1, 3}) || m.Format != "txt" {
		t.Errorf("got %+v, %v", m, err)
	}
}
