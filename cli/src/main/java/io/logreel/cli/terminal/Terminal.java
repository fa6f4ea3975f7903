package io.logreel.cli.terminal;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.storage.text.Printable;
import java.io.BufferedOutputStream;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.function.Supplier;

/** The three standard streams. Text that goes through {@link #say} and {@link #warn} cannot act on a terminal. */
public final class Terminal {

    /** Whoever read the output has had enough. That is no failure. */
    public static final class PipeClosedException extends IOException {}

    private final InputStream in;
    private final OutputStream out;
    private final PrintStream err;
    private final boolean outIsTerminal;
    private final boolean errIsTerminal;
    private boolean statusShown;
    private boolean pipeClosed;
    private boolean outIsReserved;
    private volatile Supplier<List<String>> lastWords = List::of;
    private volatile boolean interrupted;

    public Terminal(InputStream in, OutputStream out, OutputStream err, boolean outIsTerminal, boolean errIsTerminal) {
        this.in = in;
        this.out = new BufferedOutputStream(new Watched(out), 1 << 16);
        this.err = new PrintStream(err, true, UTF_8);
        this.outIsTerminal = outIsTerminal;
        this.errIsTerminal = errIsTerminal;
    }

    /** Java cannot tell which of the streams are terminals, so the launcher says. */
    public static Terminal ofProcess() {
        return new Terminal(
                System.in,
                new FileOutputStream(FileDescriptor.out),
                new FileOutputStream(FileDescriptor.err),
                Boolean.getBoolean("logreel.terminal.out"),
                Boolean.getBoolean("logreel.terminal.err"));
    }

    public InputStream in() {
        return in;
    }

    /** For data, which the caller must escape if {@link #outIsTerminal}. */
    public OutputStream out() {
        return out;
    }

    public boolean outIsTerminal() {
        return outIsTerminal;
    }

    /** Whether a report on so many topics or groups gives totals and what needs attention, instead of a line for each. */
    public boolean summarizes(int count) {
        return outIsTerminal && count > 20;
    }

    public PrintWriter helpWriter() {
        return new PrintWriter(out, true, UTF_8);
    }

    /** From now on reports go to standard error, so that a program can read standard output. */
    public void reserveOut() {
        outIsReserved = true;
    }

    /** What to say if the user stops the command: the state that things are in, and what to run next. Asked on another thread. */
    public void whenInterrupted(Supplier<List<String>> lines) {
        lastWords = lines;
    }

    /** Without the lock, which a thread that waits for a full pipe may hold. Nothing is said afterwards. */
    public void reportInterruption() {
        interrupted = true;
        lastWords.get().forEach(line -> err.println((errIsTerminal ? "\r\u001b[K" : "") + Printable.escape(line)));
    }

    /** Where tables go. */
    OutputStream reports() {
        return outIsReserved ? err : out;
    }

    /** A line of a report. If nobody reads those any more, the work and its exit code still matter. */
    public synchronized void say(String line) {
        clearStatus();
        try {
            if (!pipeClosed && !interrupted) {
                reports().write((Printable.escape(line) + "\n").getBytes(UTF_8));
                out.flush();
            }
        } catch (PipeClosedException e) {
            pipeClosed = true;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public synchronized void warn(String line) {
        clearStatus();
        if (!interrupted) {
            err.println(Printable.escape(line));
        }
    }

    public void trace(Throwable failure) {
        failure.printStackTrace(err);
    }

    public void flush() throws IOException {
        out.flush();
    }

    /** Shows a line that the next one replaces, on a terminal only. */
    synchronized void status(String line) {
        if (errIsTerminal && !interrupted) {
            err.print("\r" + line + "\u001b[K");
            err.flush();
            statusShown = true;
        }
    }

    synchronized void clearStatus() {
        if (statusShown) {
            status("");
            statusShown = false;
        }
    }

    private static final class Watched extends FilterOutputStream {
        Watched(OutputStream out) {
            super(out);
        }

        @Override
        public void write(byte[] bytes, int start, int length) throws IOException {
            try {
                out.write(bytes, start, length);
            } catch (IOException e) {
                throw "Broken pipe".equals(e.getMessage())
                        ? new PipeClosedException()
                        : new IOException("Cannot write the output: " + e.getMessage() + ".", e);
            }
        }
    }
}
