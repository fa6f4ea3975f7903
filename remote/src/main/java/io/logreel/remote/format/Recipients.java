package io.logreel.remote.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.exceptionfactory.jagged.RecipientStanzaWriter;
import com.exceptionfactory.jagged.framework.stream.StandardEncryptingChannelFactory;
import com.exceptionfactory.jagged.x25519.X25519RecipientStanzaWriterFactory;
import io.logreel.remote.store.RemoteException;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.WritableByteChannel;
import java.security.GeneralSecurityException;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/**
 * The public keys that packs are encrypted to, in the age format.
 *
 * @param keys in order; none if the packs are not encrypted
 * @param metadataKeys further ones, which open no record
 */
public record Recipients(List<String> keys, List<String> metadataKeys) {
    public static final Recipients NONE = new Recipients(List.of(), List.of());
    static final int MAX_KEYS = 50;
    private static final int KEY_CHARS = 62;

    /** Keys between commas or spaces. */
    public static Recipients parse(String text) {
        List<String> keys = Stream.of(text.toLowerCase(Locale.ROOT).split("[,\\s\\p{Z}]+"))
                .filter(key -> !key.isEmpty())
                .distinct()
                .sorted()
                .toList();
        if (keys.isEmpty() || keys.size() > MAX_KEYS) {
            throw new InvalidInputException("Expected from 1 to " + MAX_KEYS
                    + " public keys, which begin with age1. 'logreel keygen' makes one.");
        }
        for (String key : keys) {
            // Whatever else it is may be a secret.
            if (!key.startsWith("age1") || Identity.isSecret(key)) {
                throw new InvalidInputException("Expected a public key, which begins with age1"
                        + (Identity.isSecret(text)
                                ? ", but found a private one. Keep that away from the writer."
                                : "."));
            }
            writerFor(key);
        }
        return new Recipients(keys, List.of());
    }

    /** With these too for all but the records, if it encrypts. */
    public Recipients andForMetadata(List<String> more) {
        List<String> further = more.stream()
                .filter(key -> encrypts() && !keys.contains(key))
                .distinct()
                .sorted()
                .toList();
        if (keys.size() + further.size() > MAX_KEYS) {
            throw new InvalidInputException("A remote can have " + MAX_KEYS + " keys at the most.");
        }
        return new Recipients(keys, further);
    }

    /** One of {@link Packs#FOLDERS}. */
    public Recipients forPacksIn(String folder) {
        return folder.equals(Packs.TREES)
                ? NONE
                : new Recipients(
                        folder.equals(Packs.METADATA)
                                ? Stream.concat(keys.stream(), metadataKeys.stream())
                                        .sorted()
                                        .toList()
                                : keys,
                        List.of());
    }

    /** Age adds a header with a stanza for each key, a nonce, and a tag for every 64 KiB. */
    public int storedSize(int plain) {
        return encrypts() ? 70 + 98 * keys.size() + 16 + plain + 16 * Math.max(1, (plain + 65_535) / 65_536) : plain;
    }

    public boolean encrypts() {
        return !keys.isEmpty();
    }

    /** Short, and the same for the same keys. */
    public String id() {
        return encrypts()
                ? Digests.sha256(ByteBuffer.wrap(String.join(",", keys).getBytes(UTF_8)))
                        .substring(0, 8)
                : "00000000";
    }

    /** Puts its {@link #storedSize} of bytes into the buffer. */
    public void encrypt(ByteBuffer plain, ByteBuffer encrypted) throws IOException {
        encryptEach(List.of(plain), encrypted);
    }

    /** Likewise, one after the other. Preparing a key takes longer than encrypting a small block. */
    public void encryptEach(List<ByteBuffer> blocks, ByteBuffer encrypted) throws IOException {
        List<RecipientStanzaWriter> writers =
                keys.stream().map(Recipients::writerFor).toList();
        for (ByteBuffer plain : blocks) {
            if (encrypts()) {
                encrypt(plain, encrypted, writers);
            } else {
                encrypted.put(plain);
            }
        }
    }

    private void encrypt(ByteBuffer plain, ByteBuffer encrypted, List<RecipientStanzaWriter> writers)
            throws IOException {
        int end = encrypted.position() + storedSize(plain.remaining());
        try (WritableByteChannel out =
                new StandardEncryptingChannelFactory().newEncryptingChannel(channelInto(encrypted), writers)) {
            while (plain.hasRemaining()) {
                out.write(plain);
            }
        } catch (GeneralSecurityException e) {
            throw new RemoteException("This JVM cannot encrypt in the age format: " + e);
        }
        if (encrypted.position() != end) {
            throw new IllegalStateException("A file of age has another size than its format gives it");
        }
    }

    private static RecipientStanzaWriter writerFor(String key) {
        try {
            if (key.length() != KEY_CHARS) {
                throw new GeneralSecurityException("Wrong length");
            }
            return X25519RecipientStanzaWriterFactory.newRecipientStanzaWriter(key);
        } catch (GeneralSecurityException | IllegalArgumentException e) {
            throw new InvalidInputException(
                    Printable.quote(key) + " is mistyped, or is not an X25519 public key of age. Copy it again.", e);
        }
    }

    private static WritableByteChannel channelInto(ByteBuffer buffer) {
        return new WritableByteChannel() {
            @Override
            public int write(ByteBuffer bytes) {
                int count = bytes.remaining();
                buffer.put(bytes);
                return count;
            }

            @Override
            public boolean isOpen() {
                return true;
            }

            @Override
            public void close() {}
        };
    }
}
