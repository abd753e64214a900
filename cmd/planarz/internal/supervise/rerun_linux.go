package supervise

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"os/signal"
	"regexp"
	"runtime"
	"strconv"
	"syscall"
)

// stderrVariable marks the second process, and names the descriptor of the true
// standard error. The runtime writes to descriptor 2, which the first process reads.
const stderrVariable = "PLANARZ_SUPERVISED_STDERR"

// Rerun runs the program again, with the same arguments and files, and waits for it.
// It reports false if the caller is to do the work: in that second process, or if
// none can be started.
func Rerun() (End, bool) {
	if fd, err := strconv.Atoi(os.Getenv(stderrVariable)); err == nil {
		runtimeStderr, os.Stderr = os.Stderr, os.NewFile(uintptr(fd), os.Stderr.Name())
		return End{}, false
	}
	self, err := os.Executable()
	if err != nil {
		return End{}, false
	}
	stderr, err := syscall.Dup(syscall.Stderr) // inherited, and in the place of no other file
	if err != nil {
		return End{}, false
	}
	defer func() { _ = syscall.Close(stderr) }()

	var words bytes.Buffer
	cmd := &exec.Cmd{
		Path: self, Args: os.Args, Env: append(os.Environ(), stderrVariable+"="+strconv.Itoa(stderr)),
		Stdin: os.Stdin, Stdout: os.Stdout, Stderr: &words,
		SysProcAttr: &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL},
	}
	runtime.LockOSThread() // Pdeathsig follows the thread
	defer runtime.UnlockOSThread()
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	defer signal.Stop(signals)
	if cmd.Start() != nil {
		return End{}, false
	}
	go func() {
		for s := range signals {
			_ = cmd.Process.Signal(s) // it may have ended
		}
	}()
	_ = cmd.Wait() // the state tells more
	status := cmd.ProcessState.ExitCode()
	if wait, ok := cmd.ProcessState.Sys().(syscall.WaitStatus); ok && wait.Signaled() {
		status = 128 + int(wait.Signal()) // as a shell has it
	}
	will, rest := lastWill(words.Bytes())
	end := diagnose(status, rest)
	if end.Will = will; !end.OutOfMemory {
		_, _ = os.Stderr.Write(rest)
	}
	return end, true
}

// willLine is a Will among the words of the runtime.
var willLine = regexp.MustCompile(`(?m)^will: (.*)\n`)

// lastWill takes the wills out of words.
func lastWill(words []byte) (will Will, rest []byte) {
	if all := willLine.FindAllSubmatch(words, -1); all != nil {
		_ = json.Unmarshal(all[len(all)-1][1], &will) // one that is torn leaves nothing
	}
	return will, willLine.ReplaceAll(words, nil)
}
