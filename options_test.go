package planarz

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/planarz/planarz/bp"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/kernel"
	"github.com/planarz/planarz/model"
	"github.com/planarz/planarz/orient"
)

// Wherever the context ends, the answer is its error or the whole result.
func TestCancelling(t *testing.T) {
	n, edges := graphs.Triangulation(40, 3)
	models := []*model.Model{gridModel(t, "6,couplings=pm,beta=8"), gridModel(t, "4,theta=0.2,periodic"), brute.Ising(newRand(1), n, edges, 0.4, 0.2), untidy(newRand(8), 1)}
	for k, m := range models {
		try := func(method Method, run func(context.Context, Options) ([]float64, error)) {
			opts := Options{Method: method, Variables: []int{1}}
			want, err := run(t.Context(), opts)
			if err != nil {
				t.Fatal(err)
			}
			for checks, ended := int64(0), true; ended; checks += 1 + checks/4 {
				ctx := testkit.EndingAfter(t.Context(), checks)
				got, err := run(ctx, opts)
				if !errors.Is(err, context.Canceled) && (err != nil || checks == 0 || !slices.Equal(got, want)) {
					t.Errorf("model %d, %s, after %d checks: want %v, got %v, %v", k, method, checks, want, got, err)
				}
				ended = ctx.Late() > 0
			}
		}
		for _, method := range coreMethods {
			try(method, func(ctx context.Context, opts Options) ([]float64, error) {
				r, err := LogZ(ctx, m, opts)
				if err != nil {
					return nil, err
				}
				return []float64{r.LogZ}, nil
			})
		}
		for _, method := range marginalMethods {
			try(method, func(ctx context.Context, opts Options) ([]float64, error) {
				r, err := Marginals(ctx, m, opts)
				if err != nil {
					return nil, err
				}
				return allMarginalsOf(r), nil
			})
		}
	}
}

func TestThreadsAndKernels(t *testing.T) {
	n, edges := graphs.Triangulation(1500, 1)
	models := []*model.Model{gridModel(t, "70,beta=0.7,theta=0.1"), gridModel(t, "30,theta=0.1,periodic"),
		gridModel(t, "16,couplings=pm,beta=6"), brute.Ising(newRand(1), n, edges, 0.2, 0.2)}
	for k, m := range models {
		run := func(threads int, kind kernel.Kind) []float64 {
			r := mustLogZ(t, m, Options{Method: Pfaffian2, Threads: threads, Kernel: kind})
			if kind == kernel.Go && r.Kernel != kind {
				t.Errorf("the kernel %v ran as %v", kind, r.Kernel)
			}
			return append(allMarginalsOf(mustMarginals(t, m, Options{Method: Pfaffian, Threads: threads, Kernel: kind})), r.LogZ)
		}
		want := run(1, kernel.Auto)
		if got := run(3, kernel.Auto); !slices.Equal(got, want) {
			t.Errorf("model %d: three threads differ from one by %g", k, testkit.MaxGap(got, want))
		}
		if off := testkit.MaxGap(run(2, kernel.Go), want); !(off < 1e-8) {
			t.Errorf("model %d: the Go kernel differs by %g", k, off)
		}
	}
}

func TestDensePfaffianAndProfile(t *testing.T) {
	for _, spec := range []string{"14,theta=0.1", "9,periodic"} {
		m := gridModel(t, spec)
		sparse := mustLogZ(t, m, Options{Method: Pfaffian, Profile: true})
		dense := mustLogZ(t, m, Options{Method: Pfaffian, DensePfaffian: true})
		if !testkit.Near(dense.LogZ, sparse.LogZ, 1e-10) || dense.Flops < 2*sparse.Flops || dense.Profile != nil {
			t.Errorf("%s: dense %+v, sparse %+v", spec, dense, sparse)
		}
		flops := 0.0
		for _, l := range sparse.Profile {
			flops += l.Flops
		}
		if flops == 0 || !testkit.Near(flops, sparse.Flops, 1e-9*flops) {
			t.Errorf("%s: the levels have %g flops of %g", spec, flops, sparse.Flops)
		}
	}
}

func TestEmbedding(t *testing.T) {
	n, edges := graphs.Planar(14, 5)
	edges = append(edges, edges[0], edges[4])
	embedding, err := orient.Embed(t.Context(), n, edges)
	if err != nil {
		t.Fatal(err)
	}
	m := brute.Ising(newRand(1), n, edges, 0.7, 0)
	m.Couplings[2] = 0
	opts, want := Options{Embedding: embedding}, enumeratedMarginals(m)
	if r := mustMarginals(t, m, opts); !r.Exact || r.Method != Pfaffian || !testkit.Near(r.LogZ, want.LogZ, 1e-12) || testkit.MaxGap(r.Correlations, want.Correlations) > 1e-12 {
		t.Errorf("want %+v, got %+v", want, r)
	}
	m = brute.Ising(newRand(1), n, edges, 0.3, 0.2)
	for _, opts.Method = range coreMethods {
		if r := mustLogZ(t, m, opts); !testkit.Near(r.LogZ, brute.LogZ(m), map[bool]float64{true: 1e-12, false: 0.5}[r.Exact]) {
			t.Errorf("%s: ln Z = %.12g, got %+v", opts.Method, brute.LogZ(m), r)
		}
	}

	other, withFactor := cloneModel(m), cloneModel(m)
	other.Edges[0], withFactor.Factors = other.Edges[1], []model.Factor{{Vars: []int32{0}, Table: []float64{1, 2}}}
	for _, m := range []*model.Model{other, withFactor} {
		if _, err := LogZ(t.Context(), m, opts); err == nil || !strings.Contains(err.Error(), "embedding") {
			t.Errorf("the embedding of another model gives %v", err)
		}
	}
	n, edges = graphs.Complete(4)
	if opts.Embedding, err = orient.Embed(t.Context(), n, edges); err != nil {
		t.Fatal(err)
	}
	slices.Reverse(opts.Embedding.Darts[:3])
	if r, err := LogZ(t.Context(), brute.Ising(newRand(1), n, edges, 1, 0), opts); err == nil {
		t.Errorf("a drawing with crossings gives %+v", r)
	}
}

func TestBadInput(t *testing.T) {
	good := gridModel(t, "3,theta=1")
	bad := cloneModel(good)
	bad.Couplings[3] = math.NaN()
	for _, c := range []struct {
		m    *model.Model
		opts Options
		want string
	}{
		{nil, Options{}, "nil"},
		{bad, Options{}, "edge 3"},
		{good, Options{Method: "guess"}, "guess"},
		{good, Options{Precision: -1}, "precision"},
		{good, Options{MaxMemory: -1}, "negative"},
		{good, Options{Method: BP, BP: bp.Options{Damping: 1}}, "damping"},
	} {
		_, errLogZ := LogZ(t.Context(), c.m, c.opts)
		_, errMarginals := Marginals(t.Context(), c.m, c.opts)
		for _, err := range []error{errLogZ, errMarginals} {
			if err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("want an error about %q, got %v", c.want, err)
			}
		}
	}
	if _, err := LogZ(t.Context(), good, Options{Method: Conditioning}); err == nil {
		t.Error("conditioning gives ln Z")
	}
	if _, err := Marginals(t.Context(), good, Options{Method: Pfaffian2}); err == nil {
		t.Error("the second order gives marginals")
	}
}

// Work that is cut short leaves rubbish behind, which must not come out as an answer.
func TestCancellingTheBaselines(t *testing.T) {
	m := gridModel(t, "4,theta=0.2,beta=0.5")
	for _, method := range []Method{TLSBP, TreeEP, CVM4, TRW, PDC} {
		opts := Options{Method: method, Threads: 1}
		want, err := LogZ(t.Context(), m, opts)
		if err != nil {
			t.Fatal(err)
		}
		for looks := int64(0); err != nil || looks == 0; looks += 1 + looks/4 {
			var got *Result
			ctx := testkit.EndingAfter(t.Context(), looks)
			got, err = LogZ(ctx, m, opts)
			if err == nil && got.LogZ != want.LogZ || err != nil && !errors.Is(err, context.Canceled) || ctx.Late() > 100 {
				t.Fatalf("%s, cancelled at look %d: %v, %v after %d more", method, looks, got, err, ctx.Late())
			}
		}
	}
}
