package io.logreel.remote.format;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.exceptionfactory.jagged.RecipientStanzaReader;
import com.exceptionfactory.jagged.bech32.Bech32;
import com.exceptionfactory.jagged.framework.stream.StandardDecryptingChannelFactory;
import com.exceptionfactory.jagged.x25519.X25519KeyPairGenerator;
import com.exceptionfactory.jagged.x25519.X25519RecipientStanzaReaderFactory;
import io.logreel.storage.input.TextLines;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.text.Printable;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.channels.ReadableByteChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyPair;
import java.security.spec.NamedParameterSpec;
import java.security.spec.XECPrivateKeySpec;
import java.security.spec.XECPublicKeySpec;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import javax.crypto.KeyAgreement;

/** Private keys in the age format. No message quotes one. */
public final class Identity {
    public static final Identity NONE = new Identity(List.of(), List.of());

    private static final String PREFIX = "AGE-SECRET-KEY-1";
    private static final int MAX_FILE_BYTES = 1 << 16;
    private static final BigInteger BASE_POINT = BigInteger.valueOf(9);

    private final List<String> keys;

    /** One for each key. Making one takes longer than decrypting a small block, and it keeps no state. */
    private final List<RecipientStanzaReader> readers;

    private Identity(List<String> keys, List<RecipientStanzaReader> readers) {
        this.keys = keys;
        this.readers = readers;
    }

    /** Whether the text has a private key in it. */
    static boolean isSecret(String text) {
        return text.toUpperCase(Locale.ROOT).contains(PREFIX);
    }

    /** A file as {@code age-keygen} writes it: keys, one a line, and comments. */
    public static Identity read(Path file) throws IOException {
        if (isSecret(file.toString())) {
            throw new InvalidInputException(
                    "Expected the name of a file with a private key in it, but found the key itself.");
        }
        String text;
        try {
            text = TextLines.readAll(file, null, MAX_FILE_BYTES);
        } catch (InvalidInputException notUnicode) {
            // Only a comment can be in another encoding.
            text = TextLines.readAll(file, ISO_8859_1, MAX_FILE_BYTES);
        }
        return parse(text, Printable.escape(file.toString()));
    }

    /** @param source names the text in messages */
    public static Identity parse(String text, String source) {
        List<String> keys = new ArrayList<>();
        List<RecipientStanzaReader> readers = new ArrayList<>();
        List<String> lines = text.lines()
                .map(line ->
                        line.replaceAll("(?s)#.*|[\\s\\p{Z}\\p{Cf}\\p{Cc}]", "").toUpperCase(Locale.ROOT))
                .toList();
        for (int number = 0; number < lines.size(); number++) {
            try {
                if (!lines.get(number).isEmpty()) {
                    readers.add(X25519RecipientStanzaReaderFactory.newRecipientStanzaReader(lines.get(number)));
                    keys.add(lines.get(number));
                }
            } catch (GeneralSecurityException | RuntimeException e) {
                throw new InvalidInputException("Line %d of %s %s. A private key begins with %s."
                        .formatted(
                                number + 1,
                                source,
                                lines.get(number).startsWith("AGE1")
                                        ? "is a public key"
                                        : "is mistyped, or is not a private key of age",
                                PREFIX));
            }
        }
        if (keys.isEmpty()) {
            throw new InvalidInputException(source + " has no private key in it.");
        }
        return new Identity(keys, readers);
    }

    /** Durably writes a new key into a new file that only its owner can read. Returns the public key. */
    public static String generate(Path file) throws IOException {
        try (FileChannel out = FileChannel.open(
                file,
                Set.of(StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE, StandardOpenOption.SYNC),
                PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")))) {
            KeyPair pair = new X25519KeyPairGenerator().generateKeyPair();
            String publicKey = new String(pair.getPublic().getEncoded(), UTF_8);
            Channels.newOutputStream(out)
                    .write(("# public key: " + publicKey + "\n"
                                    + new String(pair.getPrivate().getEncoded(), UTF_8) + "\n")
                            .getBytes(UTF_8));
            return publicKey;
        } catch (FileAlreadyExistsException e) {
            throw new InvalidInputException(
                    Printable.escape(file.toString())
                            + " exists already, and may be the only key to a backup. Give a new name.",
                    e);
        } catch (NoSuchFileException | AccessDeniedException e) {
            throw new IOException(
                    "Cannot create " + Printable.escape(file.toString())
                            + (e instanceof NoSuchFileException
                                    ? ": there is no such folder."
                                    : ": Permission denied."),
                    e);
        } catch (GeneralSecurityException e) {
            throw new IOException("This JVM cannot make an X25519 key: " + e, e);
        }
    }

    public boolean isEmpty() {
        return keys.isEmpty();
    }

    /** X25519 gives a private key's public one by multiplying the curve's base point with it. */
    public List<String> publicKeys() {
        try {
            KeyFactory factory = KeyFactory.getInstance("X25519");
            List<String> found = new ArrayList<>();
            for (String key : keys) {
                KeyAgreement product = KeyAgreement.getInstance("X25519");
                product.init(factory.generatePrivate(new XECPrivateKeySpec(
                        NamedParameterSpec.X25519,
                        Bech32.getDecoder().decode(key).getData())));
                product.doPhase(
                        factory.generatePublic(new XECPublicKeySpec(NamedParameterSpec.X25519, BASE_POINT)), true);
                found.add(Bech32.getEncoder()
                        .encode("age", product.generateSecret())
                        .toString());
            }
            return found;
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("The keys were checked with X25519 when they were read", e);
        }
    }

    /** Empty if none of the keys fits. */
    public Optional<ByteBuffer> decrypt(ByteBuffer encrypted) throws IOException {
        for (RecipientStanzaReader reader : readers) {
            try (ReadableByteChannel in = new StandardDecryptingChannelFactory()
                    .newDecryptingChannel(
                            Channels.newChannel(new ByteArrayInputStream(
                                    encrypted.array(),
                                    encrypted.arrayOffset() + encrypted.position(),
                                    encrypted.remaining())),
                            List.of(reader))) {
                ByteBuffer plain = ByteBuffer.allocate(encrypted.remaining());
                while (in.read(plain) >= 0) {
                    // It is shorter than what was encrypted, so it fits.
                }
                return Optional.of(plain.flip());
            } catch (GeneralSecurityException anotherKey) {
                // The next may fit.
            }
        }
        return Optional.empty();
    }
}
