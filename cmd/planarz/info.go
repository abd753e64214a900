package main

import (
	"fmt"
	"runtime"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/internal/sys/version"
	"github.com/planarz/planarz/kernel"
)

type infoJSON struct {
	Version   string        `json:"version"`
	Go        string        `json:"go"`
	Platform  string        `json:"platform"`
	CPU       string        `json:"cpu"`
	Kernel    kernel.Kind   `json:"kernel"`
	Kernels   []kernel.Kind `json:"kernels"`
	Threads   int           `json:"threads"`
	MaxMemory int64         `json:"max_memory"`
}

func (a *app) infoCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "info",
		Short:   "Show the CPU, the chosen kernel and the limits",
		Example: "  planarz info\n  planarz info --kernel avx2 --json",
		Args:    operands(),
		RunE: func(*cobra.Command, []string) error {
			info := infoJSON{
				Version: version.String(), Go: runtime.Version(), Platform: runtime.GOOS + "/" + runtime.GOARCH,
				CPU: kernel.CPU(), Kernel: a.kernel, Kernels: kernel.Available(),
				Threads: par.Threads(a.threads), MaxMemory: a.memoryLimit(),
			}
			if a.json {
				return a.printJSON(info)
			}
			a.printTable(table{
				{"version", fmt.Sprintf("%s (%s, %s)", info.Version, info.Go, info.Platform)},
				{"CPU", info.CPU},
				{"kernel", string(info.Kernel)},
				{"available", strings.Trim(fmt.Sprint(info.Kernels), "[]")},
				{"threads", strconv.Itoa(info.Threads)},
				{"memory", mem.Format(info.MaxMemory)},
			})
			return nil
		},
	}
}
