package io.logreel.remote.store;

import io.logreel.storage.model.InvalidInputException;
import java.net.URI;
import java.time.Duration;
import java.util.Optional;

/**
 * How to reach a bucket. What is empty comes from the AWS SDK's usual settings.
 *
 * @param timeout for how long a request is tried again. An attempt fails if it makes no progress for a quarter of it, or
 *     takes four times as long. A server that was never reached gets a third of it.
 */
public record BucketSettings(Optional<URI> endpoint, Optional<String> region, Optional<Keys> keys, Duration timeout) {
    public static final BucketSettings USUAL =
            new BucketSettings(Optional.empty(), Optional.empty(), Optional.empty(), Duration.ofSeconds(60));

    public record Keys(String id, String secret) {
        @Override
        public String toString() {
            return "[hidden]";
        }
    }

    /** No message quotes it, since it may have a password in it. */
    public static URI parseEndpoint(String text) {
        if (!text.matches("(?i)https?://[a-z0-9.:\\[\\]-]+(/[a-z0-9._~/-]*)?")) {
            throw new InvalidInputException(
                    "Expected an endpoint such as https://s3.example.com:9000, without credentials in it.");
        }
        return URI.create(text);
    }
}
