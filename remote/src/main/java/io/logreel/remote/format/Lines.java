package io.logreel.remote.format;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.logreel.remote.store.DamagedObjectException;
import io.logreel.remote.store.RemoteException;
import io.logreel.remote.store.Workers;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.Deflater;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;

/** Reads lines of ASCII words under gzip, and trusts none of them. */
public final class Lines {
    static final Pattern WORD = Pattern.compile("[0-9a-z-]{1,64}");

    private static final int MAX_LINE_CHARS = 1 << 20;

    /** An entry takes about 300 bytes of the heap, and packs need room besides. */
    private static final long MAX_ENTRIES = Runtime.getRuntime().maxMemory() / 800;

    private static final class Gzip extends GZIPOutputStream {
        Gzip(OutputStream out, int strategy) throws IOException {
            super(out, 8192);
            def.setStrategy(strategy);
        }
    }

    private final String url;
    private final InputStream in;
    private final byte[] buffer = new byte[8192];
    private int position;
    private int filled;
    private long lineNumber;
    private long entries;

    public Lines(String url, byte[] stored) throws RemoteException {
        this.url = url;
        try {
            in = new GZIPInputStream(new ByteArrayInputStream(stored));
        } catch (IOException e) {
            throw damage(url, "it is not in the gzip format");
        }
    }

    public static byte[] gzip(byte[] bytes, int length) {
        return gzip(bytes, length, Deflater.DEFAULT_STRATEGY);
    }

    /** Short matches among hex digits cost more than they save. Without them, a layer is 8% smaller. */
    public static byte[] gzip(CharSequence text) {
        return gzip(text.toString().getBytes(US_ASCII), text.length(), Deflater.FILTERED);
    }

    private static byte[] gzip(byte[] bytes, int length, int strategy) {
        ByteArrayOutputStream stored = new ByteArrayOutputStream();
        try (OutputStream out = new Gzip(stored, strategy)) {
            out.write(bytes, 0, length);
        } catch (IOException e) {
            throw new IllegalStateException("It is in memory", e);
        }
        return stored.toByteArray();
    }

    public static DamagedObjectException damage(String url, String problem) {
        return new DamagedObjectException(
                "Damage in %s: %s.".formatted(url, problem), "Put back a good copy. " + Versions.WAYS_ON);
    }

    static String line(Object... words) {
        return Stream.of(words).map(String::valueOf).collect(Collectors.joining(" ", "", "\n"));
    }

    public String[] next() throws IOException {
        lineNumber++;
        StringBuilder line = new StringBuilder();
        for (int c = nextByte(); c != '\n'; c = nextByte()) {
            require(c >= ' ' && c <= '~' && line.length() < MAX_LINE_CHARS);
            line.append((char) c);
        }
        // By its length too, which is what an entry's ranges and gaps take.
        entries += 1 + line.length() / 200;
        if (entries > MAX_ENTRIES) {
            throw new RemoteException(
                    url
                            + " lists more files than fit in this heap. If the archive really has that many, allow more, as with LOGREEL_OPTS=-Xmx4g.");
        }
        return line.toString().split(" ", -1);
    }

    /** Only at its end does gzip check its checksum. */
    public void finish() throws IOException {
        require(position == filled && in.read() < 0);
    }

    /** Turns whatever is wrong with the text into damage to its object. */
    public <T> T checked(Workers.Job<T> part) throws RemoteException {
        try {
            return part.run();
        } catch (RemoteException e) {
            throw e;
        } catch (IOException e) {
            throw damage(url, e instanceof EOFException ? "it is cut short" : "it fails its checksum");
        } catch (IllegalArgumentException | IndexOutOfBoundsException e) {
            throw damage(url, "line " + lineNumber + " is not what Logreel writes");
        }
    }

    static String matching(Pattern pattern, String word) {
        require(pattern.matcher(word).matches());
        return word;
    }

    static int upTo(long max, String word) {
        return (int) Objects.checkIndex(Long.parseLong(word), max + 1);
    }

    static void require(boolean holds) {
        if (!holds) {
            throw new IllegalArgumentException();
        }
    }

    private int nextByte() throws IOException {
        if (position == filled) {
            position = 0;
            filled = in.read(buffer);
            if (filled <= 0) {
                throw new EOFException();
            }
        }
        return buffer[position++];
    }
}
