package io.logreel.remote.store;

import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.text.Printable;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Where a remote is: {@code s3://bucket/prefix} or {@code file:///folder}.
 *
 * @param bucket empty for a folder
 * @param path the prefix without a slash at either end, or the folder
 */
public record RemoteUrl(String bucket, String path) {
    private static final Pattern ANY_URL = Pattern.compile("(?is)\\s*[a-z][a-z0-9+]*://.*");
    private static final Pattern BUCKET = Pattern.compile("(?i:s3)://([a-zA-Z0-9][a-zA-Z0-9._-]{1,254})(/.{0,900})?");
    private static final Pattern FOLDER = Pattern.compile("(?i:file)://(/.+)");

    /** Whether it was meant as a remote, and not as a folder. */
    public static boolean isUrl(String text) {
        return ANY_URL.matcher(text).matches();
    }

    public static RemoteUrl parse(String text) {
        Matcher bucket = BUCKET.matcher(text.strip());
        Matcher folder = FOLDER.matcher(text.strip());
        if (text.strip().codePoints().noneMatch(Printable::isUnsafe)) {
            if (bucket.matches() && !text.strip().matches(".*/\\.\\.?(/.*)?")) {
                return new RemoteUrl(
                        bucket.group(1),
                        Objects.requireNonNullElse(bucket.group(2), "").replaceAll("^/+|/+$", ""));
            }
            if (folder.matches()) {
                return new RemoteUrl(
                        "", Path.of(decoded(folder.group(1))).normalize().toString());
            }
        }
        // A URL with an @ may have a password in it.
        throw new InvalidInputException("Expected a remote, such as s3://bucket/prefix or file:///folder"
                + (text.contains("@") ? ", without credentials in it." : ", but found " + Printable.quote(text) + "."));
    }

    public ObjectStore connect(BucketSettings settings) throws RemoteException {
        return bucket.isEmpty() ? new FolderStore(Path.of(path)) : BucketStore.connect(this, settings);
    }

    @Override
    public String toString() {
        return bucket.isEmpty() ? "file://" + path : "s3://" + bucket + (path.isEmpty() ? "" : "/" + path);
    }

    /** People type spaces as they are, and programs write {@code %20}. */
    private static String decoded(String path) {
        try {
            URI uri = new URI(path);
            return path.equals(uri.getRawPath()) && uri.getPath().codePoints().noneMatch(Printable::isUnsafe)
                    ? uri.getPath()
                    : path;
        } catch (URISyntaxException typedAsItIs) {
            return path;
        }
    }
}
