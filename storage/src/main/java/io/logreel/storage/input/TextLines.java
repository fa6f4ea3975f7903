package io.logreel.storage.input;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.text.Printable;
import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * The lines of a text file as people save it, each as UTF-8. It takes UTF-8, UTF-16 and UTF-32 with or without a
 * byte-order mark, any line ends, and no end to the last line. It never guesses a legacy code page.
 */
public final class TextLines implements Closeable {
    private static final int BUFFER_BYTES = 64 << 10;
    private static final byte[] BYTE_ORDER_MARK = "\ufeff".getBytes(UTF_8);

    private final InputStream in;
    private final int maxLineBytes;
    private final byte[] buffer = new byte[BUFFER_BYTES];
    private int position;
    private int limit;
    private boolean afterCarriageReturn;
    private long number;
    private String otherRemedy = "";

    /** @param charset null to tell it from the first bytes */
    public TextLines(InputStream source, @Nullable Charset charset, int maxLineBytes) throws IOException {
        PushbackInputStream peekable = new PushbackInputStream(source, 4);
        byte[] start = peekable.readNBytes(4);
        peekable.unread(start);
        Charset actual = charset != null ? charset : detect(start);
        this.in = actual.equals(UTF_8) ? peekable : new Utf8Transcoder(peekable, actual);
        this.maxLineBytes = maxLineBytes;
    }

    public static TextLines open(Path file, @Nullable Charset charset, int maxLineBytes) throws IOException {
        InputStream source = openBytes(file);
        try {
            return new TextLines(source, charset, maxLineBytes);
        } catch (IOException e) {
            source.close();
            throw e;
        }
    }

    /** Says in plain words why a file that a user has named cannot be read. */
    public static InputStream openBytes(Path file) throws IOException {
        if (Files.isDirectory(file) || !Files.isReadable(file)) {
            throw new InvalidInputException(Printable.escape(file.toString())
                    + (Files.isDirectory(file)
                            ? " is a folder, not a file."
                            : Files.exists(file) ? " is not readable by this user." : " does not exist."));
        }
        return new FileInputStream(file.toFile());
    }

    /** A whole small file, with each line ended by a line reader. */
    public static String readAll(Path file, @Nullable Charset charset, int maxBytes) throws IOException {
        ByteArrayOutputStream text = new ByteArrayOutputStream();
        try (TextLines lines = open(file, charset, maxBytes)) {
            for (byte[] line = lines.next(); line != null; line = lines.next()) {
                text.writeBytes(line);
                text.write('\n');
                if (text.size() > maxBytes) {
                    throw new BadLineException(lines.number(), "takes it past the limit of " + maxBytes + " bytes");
                }
            }
        } catch (BadLineException e) {
            throw new InvalidInputException(
                    "Cannot use " + Printable.escape(file.toString()) + ". " + e.getMessage(), e);
        }
        return text.toString(UTF_8);
    }

    /** Adds a clause to the error for text that is not Unicode, such as {@code or use --encoding}. */
    public TextLines advising(String clause) {
        otherRemedy = ", " + clause;
        return this;
    }

    /** The number of the line that was read last, counting from 1. */
    public long number() {
        return number;
    }

    /** The next line that is not blank, without its end; null when there is none. */
    public byte @Nullable [] nextFilled() throws IOException {
        byte[] line = next();
        while (line != null && isBlank(line)) {
            line = next();
        }
        return line;
    }

    /** The next line, without its end; null when there is none. */
    public byte @Nullable [] next() throws IOException {
        ByteArrayOutputStream line = new ByteArrayOutputStream(0);
        boolean ended = false;
        while (!ended && fill()) {
            if (afterCarriageReturn && buffer[position] == '\n') {
                position++;
            }
            int start = position;
            while (position < limit && buffer[position] != '\n' && buffer[position] != '\r') {
                position++;
            }
            if (position - start > maxLineBytes - line.size()) {
                throw new BadLineException(number + 1, "is longer than the limit of " + maxLineBytes + " bytes");
            }
            line.write(buffer, start, position - start);
            ended = position < limit;
            afterCarriageReturn = ended && buffer[position++] == '\r';
        }
        return ended || line.size() > 0 ? checked(line.toByteArray()) : null;
    }

    @Override
    public void close() throws IOException {
        in.close();
    }

    public static boolean isUtf8(byte[] bytes) {
        int ascii = 0;
        while (ascii < bytes.length && bytes[ascii] >= 0) {
            ascii++;
        }
        if (ascii == bytes.length) {
            return true;
        }
        CharsetDecoder decoder = UTF_8.newDecoder();
        CharBuffer chars = CharBuffer.allocate(Math.min(bytes.length + 2, 4096));
        ByteBuffer rest = ByteBuffer.wrap(bytes).position(ascii);
        CoderResult result;
        do {
            result = decoder.decode(rest, chars.clear(), true);
        } while (result.isOverflow());
        return !result.isError();
    }

    private byte[] checked(byte[] line) throws BadLineException {
        number++;
        if (!isUtf8(line)) {
            throw new BadLineException(number, "is not valid Unicode text; save the file as UTF-8" + otherRemedy);
        }
        // On any line, since files that were joined have one at each seam.
        int mark = BYTE_ORDER_MARK.length;
        return line.length >= mark && Arrays.equals(line, 0, mark, BYTE_ORDER_MARK, 0, mark)
                ? Arrays.copyOfRange(line, mark, line.length)
                : line;
    }

    private boolean fill() throws IOException {
        if (position == limit) {
            position = 0;
            limit = Math.max(0, in.read(buffer));
        }
        return position < limit;
    }

    private static boolean isBlank(byte[] line) {
        for (byte b : line) {
            if (b != ' ' && b != '\t') {
                return false;
            }
        }
        return true;
    }

    /** Without a mark, the zero bytes of the first characters give a wide encoding away. */
    private static Charset detect(byte[] start) {
        String hex = HexFormat.of().formatHex(start);
        if (hex.matches("fffe0000|(?!00)..000000")) {
            return Charset.forName("UTF-32LE");
        }
        if (hex.matches("0000feff|000000(?!00)..")) {
            return Charset.forName("UTF-32BE");
        }
        if (hex.matches("fffe.*|(?!00)..00.*")) {
            return UTF_16LE;
        }
        return hex.matches("feff.*|00(?!00)...*") ? UTF_16BE : UTF_8;
    }
}
