package io.logreel.remote.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteException;
import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * The object that says whose remote this is. It also shows whether the server refuses to overwrite.
 *
 * @param archive as {@link Digests#archive} gives it
 */
public record Owner(String archive, boolean encrypted) {
    public static final String KEY = "remote.json";
    public static final int MAX_BYTES = 1024;

    /** If the archive cannot be read from these bytes, it is empty. */
    public static Owner parse(byte[] bytes) {
        String archive = "";
        boolean encrypted = false;
        try (JsonParser json = new JsonFactory().createParser(bytes)) {
            json.nextToken();
            while (json.nextToken() == JsonToken.FIELD_NAME) {
                String field = json.currentName();
                JsonToken value = json.nextToken();
                archive = field.equals("archive") ? json.getValueAsString("") : archive;
                encrypted = field.equals("encrypted") ? value == JsonToken.VALUE_TRUE : encrypted;
                json.skipChildren();
            }
        } catch (IOException damaged) {
            // The fields before the damage still count.
        }
        return new Owner(archive, encrypted);
    }

    public ByteBuffer toBytes() {
        return ByteBuffer.wrap(("{\"format\":" + Manifest.FORMAT + ",\"archive\":\"" + archive + "\",\"encrypted\":"
                        + encrypted + "}\n")
                .getBytes(UTF_8));
    }

    /** Before a version or a pack is written, so that a listing that was wrongly empty cannot start a second remote over the first. */
    public void claim(ObjectStore store) throws RemoteException {
        byte[] found = store.getStart(KEY, MAX_BYTES).orElse(null);
        if (found == null && !store.create(KEY, toBytes())) {
            found = store.getStart(KEY, MAX_BYTES).orElse(new byte[0]);
        }
        if (found != null) {
            checkIs(parse(found), store);
        }
        if (overwrites(store)) {
            throw new RemoteException(
                    "The server of " + store.urlOf("")
                            + " ignores If-None-Match, so two writers could overwrite each other's versions. Nothing was pushed. Bucket versioning is a likely cause: Ceph 16 ignores the header once that is on. Use a bucket without versioning, or a server that has conditional writes.");
        }
    }

    public static boolean hasClaimed(ObjectStore store) throws RemoteException {
        return store.getStart(KEY, 1).isPresent();
    }

    public static Owner of(Version version) {
        return new Owner(version.archive(), version.recipients().encrypts());
    }

    public void checkIs(Owner found, ObjectStore store) throws RemoteException {
        if (!archive.equals(found.archive)) {
            throw new RemoteException(
                    store.urlOf("")
                            + " is the remote of another archive. To carry on with that one, 'logreel pull' it into a new folder. Otherwise give this archive a remote of its own.");
        }
        if (encrypted != found.encrypted) {
            throw new RemoteException(
                    store.urlOf("")
                            + (found.encrypted
                                    ? " is encrypted, so nothing is pushed to it without a public key. Give --encrypt-to, or remote.encrypt.to on the sink."
                                    : " is not encrypted, and its packs would stay readable. Push to a new remote to encrypt."));
        }
    }

    private boolean overwrites(ObjectStore store) throws RemoteException {
        try {
            return store.putIfAbsent(KEY, toBytes());
        } catch (ObjectStore.DeniedException asGoodAsARefusal) {
            return false;
        }
    }
}
