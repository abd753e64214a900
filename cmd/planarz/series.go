package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/planarz/planarz"
)

type seriesJSON struct {
	resultJSON
	Terms    int64 `json:"terms"`
	Complete bool  `json:"complete"`
	Triplets int   `json:"triplets"`
}

// manyTriplets is the number above which a series takes minutes or for ever.
const manyTriplets = 26

func (a *app) seriesCommand() *cobra.Command {
	var (
		in       modelFlags
		solver   solverFlags
		maxTerms int
		limit    time.Duration
		csv      string
	)
	cmd := &cobra.Command{
		Use:   "series MODEL",
		Short: "Sum the Pfaffian series of a planar model, term by term",
		Long: `Sum the Pfaffian series, whose first term is the method pfaffian and whose whole is
the exact Z. T triplets give 2^(T−1) terms, and those likely to be large come first.
--max-terms, --time-limit or Ctrl-C give the sum so far.

` + modelHelp,
		Example: `  planarz series grid:4,theta=0.5
  planarz series grid:7,theta=0.1 --max-terms 1000 --csv terms.csv
  planarz series model.uai --time-limit 10s --json`,
		Args: operands("MODEL"),
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx, opts := cmd.Context(), a.options(&solver)
			m, err := a.load(ctx, args[0], in, work{planarz.TaskLogZ, opts}, csv)
			if err != nil {
				return err
			}
			series, err := planarz.NewSeries(ctx, m, opts)
			if err != nil {
				return err
			}
			a.saving.Store(true)
			triplets := series.Triplets()
			if maxTerms == 0 && limit == 0 && len(triplets) > manyTriplets && !a.replaced {
				_, _ = fmt.Fprintf(a.stderr, "planarz: the series has 2^%d terms; --max-terms, --time-limit or Ctrl-C give the sum so far\n", len(triplets)-1)
			}
			if limit > 0 {
				var cancel context.CancelFunc
				ctx, cancel = context.WithDeadline(ctx, a.start.Add(limit))
				defer cancel()
			}
			sum := func(w io.Writer) error { return sumSeries(ctx, series, int64(maxTerms), w, triplets) }
			if csv == "" {
				err = sum(nil)
			} else {
				err = a.writeFile(context.WithoutCancel(ctx), csv, sum)
			}
			if err != nil {
				return err
			}
			result, err := series.Result()
			if err != nil {
				return err
			}
			r, terms := a.conclude(result, opts), fmt.Sprintf("%d of 2^%d", series.Count(), len(triplets)-1)
			if series.Complete() {
				terms = fmt.Sprintf("%d, complete", series.Count())
			}
			return a.show(func() any { return seriesJSON{r.json(), series.Count(), series.Complete(), len(triplets)} },
				func() { a.printAnswer(r, []string{"terms", terms}) })
		},
	}
	in.register(cmd)
	solver.register(cmd)
	cmd.Flags().Var(atLeast(&maxTerms, 1), "max-terms", "stop after `N` terms")
	cmd.Flags().Var(duration(&limit), "time-limit", "add no term but the first once the command has run for `D`, such as 30s")
	cmd.Flags().StringVar(&csv, "csv", "", "list the terms and the running sum in `FILE` (- for standard output)")
	return cmd
}

// sumSeries adds terms until there are maxTerms, if that is not 0, or ctx ends,
// which is no error. It lists them on w, if that is not nil.
func sumSeries(ctx context.Context, series *planarz.Series, maxTerms int64, w io.Writer, triplets []planarz.Triplet) error {
	line := []byte("term,psi,sign,log_abs,sum_sign,log_z\n")
	for t, err := range series.Terms(ctx) {
		if err != nil {
			if ctx.Err() != nil {
				return nil
			}
			return err
		}
		if w != nil {
			if _, err := w.Write(appendTerm(line, series.Count(), t, triplets)); err != nil {
				return err
			}
			line = line[:0]
		}
		if series.Count() == maxTerms {
			break
		}
	}
	return nil
}

// appendTerm appends a row of the CSV. Part 1 of variable 7 is v7.1, and the
// factor of the variables 2, 3 and 5 is f2-3-5.
func appendTerm(line []byte, number int64, t planarz.Term, triplets []planarz.Triplet) []byte {
	line = append(strconv.AppendInt(line, number, 10), ',')
	for k, i := range t.Psi {
		if k > 0 {
			line = append(line, ' ')
		}
		if v := triplets[i].Vars; len(v) == 1 {
			line = fmt.Appendf(line, "v%d.%d", v[0], triplets[i].Part)
		} else {
			line = fmt.Appendf(line, "f%d-%d-%d", v[0], v[1], v[2])
		}
	}
	return append(appendSigned(appendSigned(line, t.Sign, t.LogAbs), t.SumSign, t.LogZ), '\n')
}

// appendSigned appends two cells, and leaves the logarithm of 0 empty.
func appendSigned(line []byte, sign int, logAbs float64) []byte {
	line = fmt.Appendf(line, ",%d,", sign)
	if math.IsInf(logAbs, 0) {
		return line
	}
	return strconv.AppendFloat(line, logAbs, 'g', -1, 64)
}
