package planarz_test

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"
)

// layers lists the packages from the top down. An entry stands for a folder and all
// below it, but "." for the root alone.
var layers = [][]string{
	{"bench", "capi", "cmd", "examples", "internal/speed", "internal/testkit"},
	{"."},
	{"internal/method"},
	{"internal/engine"},
	{"bp", "orient", "pfaff"},
	{"internal/pfaffian"},
	{"kernel"},
	{"model", "third_party"},
	{"internal/fileio", "internal/graph", "internal/num", "internal/sys"},
	{"internal/micro"},
}

const (
	module        = "github.com/planarz/planarz"
	methodFolder  = "internal/method"
	mostRootFiles = 14
	mostInternal  = 10
)

func within(name, folder string) bool { return name == folder || strings.HasPrefix(name, folder+"/") }

// layerOf returns the index in layers of a package, or −1.
func layerOf(pkg string) int {
	return slices.IndexFunc(layers, func(folders []string) bool {
		return slices.ContainsFunc(folders, func(folder string) bool { return within(pkg, folder) })
	})
}

// importFault says why one package may not import another, or nothing if it may.
func importFault(from, to string) string {
	switch {
	case within(to, "internal/testkit") && !within(from, "bench") && !within(from, "internal/testkit"):
		return "which is for tests and benchmarks"
	case layerOf(to) < layerOf(from):
		return "which is not below it"
	case within(from, methodFolder) && within(to, methodFolder) && !within(from, to):
		// A method shares only the folders above it: the contract, and baseline.
		return "which is another method"
	}
	return ""
}

// eachFile visits the files of a source tree that the go command would see, under any build tags.
func eachFile(t *testing.T, tree fs.FS, visit func(name string)) {
	t.Helper()
	err := fs.WalkDir(tree, ".", func(name string, d fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case !d.IsDir():
			visit(name)
		case name != "." && (d.Name()[0] == '.' || d.Name() == "testdata" || name == "dist"):
			return fs.SkipDir
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func parseGo(t *testing.T, files *token.FileSet, tree fs.FS, name string, mode parser.Mode) *ast.File {
	t.Helper()
	text, err := fs.ReadFile(tree, name)
	file, parseErr := parser.ParseFile(files, name, text, mode|parser.SkipObjectResolution)
	if err := cmp.Or(err, parseErr); err != nil {
		t.Fatal(err)
	}
	return file
}

// layoutFaults lists where a source tree breaks the rules of the layout.
func layoutFaults(t *testing.T, tree fs.FS) (faults []string) {
	t.Helper()
	rootFiles := 0
	eachFile(t, tree, func(name string) {
		pkg := path.Dir(name)
		if strings.EqualFold(path.Ext(name), ".s") && !within(pkg, "kernel") {
			faults = append(faults, name+" is assembly outside kernel")
		}
		if path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") {
			return
		}
		if pkg == "." {
			rootFiles++
		}
		if layerOf(pkg) < 0 {
			faults = append(faults, name+" is in a package that no layer lists")
			return
		}
		for _, spec := range parseGo(t, token.NewFileSet(), tree, name, parser.ImportsOnly).Imports {
			if to, _ := strconv.Unquote(spec.Path.Value); within(to, module) {
				to = path.Clean("." + strings.TrimPrefix(to, module))
				if fault := importFault(pkg, to); fault != "" {
					faults = append(faults, fmt.Sprintf("%s imports %s, %s", name, to, fault))
				}
			}
		}
	})
	if rootFiles > mostRootFiles {
		faults = append(faults, fmt.Sprintf("the root has %d source files, over the limit of %d", rootFiles, mostRootFiles))
	}
	if entries, _ := fs.Glob(tree, "internal/[^.]*"); len(entries) > mostInternal {
		faults = append(faults, fmt.Sprintf("internal has %d entries, over the limit of %d", len(entries), mostInternal))
	}
	return faults
}

func TestLayersHold(t *testing.T) {
	for _, fault := range layoutFaults(t, os.DirFS(".")) {
		t.Error(fault)
	}
}

func TestLayersCanFail(t *testing.T) {
	for _, c := range []struct {
		file, imports string
		copies        int
		want          string // a part of the only fault, or nothing if there is none
	}{
		{"a.go", "internal/method/exact", 1, ""},
		{"bp/a_test.go", ".", 1, ""},
		{"bench/scaling/a.go", "internal/testkit/graphs", 1, ""},
		{"internal/method/exact/a.go", "internal/method", 1, ""},
		{"internal/method/baseline/trw/a.go", "internal/method/baseline", 1, ""},
		{"kernel/a.s", "", 1, ""},
		{"a#.go", "model", mostRootFiles, ""},

		{"internal/method/exact/a.go", ".", 1, "not below"},
		{"bp/internal/lu/a.go", "internal/engine/loops", 1, "not below"},
		{"kernel/a_arm64.go", "internal/pfaffian/dense", 1, "not below"},
		{"internal/graph/a.go", "model", 1, "not below"},
		{"pfaff/a.go", "internal/speed", 1, "not below"},
		{"internal/method/exact/a.go", "internal/method/series", 1, "another method"},
		{"internal/method/exact/a.go", "internal/method/baseline", 1, "another method"},
		{"internal/method/baseline/trw/a.go", "internal/method/baseline/cvm", 1, "another method"},
		{"internal/method/a.go", "internal/method/exact", 1, "another method"},
		{"cmd/planarz/a.go", "internal/testkit/brute", 1, "for tests"},
		{"internal/graphics/a.go", "model", 1, "no layer"},
		{"bp/a_amd64.s", "", 1, "assembly"},
		{"a#.go", "model", mostRootFiles + 1, "the root has"},
		{"internal/a#/a.txt", "", mostInternal + 1, "internal has"},
	} {
		tree := fstest.MapFS{}
		for i := range c.copies {
			text := fmt.Sprintf("//go:build rare\n\npackage a\n\nimport _ %q\n", path.Join(module, c.imports))
			tree[strings.Replace(c.file, "#", strconv.Itoa(i), 1)] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := layoutFaults(t, tree); len(got) != min(len(c.want), 1) || !strings.Contains(strings.Join(got, ""), c.want) {
			t.Errorf("%+v: the faults are %q", c, got)
		}
	}
}

// blindComparisons lists where the tests of a source tree ask whether an absolute
// value is above a bound. A NaN never is, and so passes.
func blindComparisons(t *testing.T, tree fs.FS) (places []string) {
	t.Helper()
	files := token.NewFileSet()
	eachFile(t, tree, func(name string) {
		if !strings.HasSuffix(name, "_test.go") || strings.HasSuffix(name, "example_test.go") { // examples are judged by their output
			return
		}
		ast.Inspect(parseGo(t, files, tree, name, 0), func(n ast.Node) bool {
			switch e := n.(type) {
			case *ast.UnaryExpr:
				return e.Op != token.NOT // a negated comparison is true of a NaN
			case *ast.BinaryExpr:
				if (e.Op == token.GTR || e.Op == token.GEQ) && holdsAbs(e.X) && !isAbs(e.Y) { // two sizes may be ranked
					places = append(places, files.Position(e.Pos()).String())
				}
			}
			return true
		})
	})
	return places
}

func isAbs(e ast.Expr) bool {
	call, ok := e.(*ast.CallExpr)
	return ok && slices.Contains([]string{"math.Abs", "cmplx.Abs"}, types.ExprString(call.Fun))
}

// holdsAbs reports whether e is an absolute value, or arithmetic on one.
func holdsAbs(e ast.Expr) bool {
	if op, ok := ast.Unparen(e).(*ast.BinaryExpr); ok {
		return holdsAbs(op.X) || holdsAbs(op.Y)
	}
	return isAbs(ast.Unparen(e))
}

func TestComparisonsSeeNaN(t *testing.T) {
	for _, place := range blindComparisons(t, os.DirFS(".")) {
		t.Errorf("%s: this comparison lets a NaN pass: use internal/testkit", place)
	}
	for condition, want := range map[string]int{
		"math.Abs(a-b) > tol": 1, "err != nil || cmplx.Abs(a-b) >= tol": 1, "(math.Abs(a-b) / b) > tol": 1,
		"math.Abs(a-b) > tol*math.Abs(b)": 1, "math.Abs(a) > math.Abs(b)": 0,
		"!(math.Abs(a-b) <= tol)": 0, "!(math.Abs(a-b) > least)": 0, "!testkit.Near(a, b, tol*math.Abs(b))": 0,
	} {
		tree := fstest.MapFS{"a_test.go": {Data: []byte("package a\n\nvar _ = " + condition)}}
		if got := blindComparisons(t, tree); len(got) != want {
			t.Errorf("%s is found %d times, want %d", condition, len(got), want)
		}
	}
}
