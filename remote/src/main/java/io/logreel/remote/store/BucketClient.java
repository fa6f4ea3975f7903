package io.logreel.remote.store;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.text.Printable;
import io.logreel.storage.text.Sentences;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.stream.Stream;
import javax.xml.stream.XMLStreamException;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.DefaultCredentialsProvider;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.awscore.exception.AwsServiceException;
import software.amazon.awssdk.awscore.retry.AwsRetryStrategy;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import software.amazon.awssdk.core.checksums.ResponseChecksumValidation;
import software.amazon.awssdk.core.exception.ApiCallAttemptTimeoutException;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.http.urlconnection.UrlConnectionHttpClient;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.S3ClientBuilder;

/** The AWS SDK's client, with bounded retries and with errors in words. Safe for several threads. */
final class BucketClient implements AutoCloseable {
    private static final int MAX_ATTEMPTS = 8;
    private static final Duration FIRST_PAUSE = Duration.ofMillis(50);
    private static final Set<String> EXPIRED = Set.of("ExpiredToken", "TokenRefreshRequired", "InvalidToken");
    private static final Set<String> PASSING =
            Set.of("RequestTimeout", "ConditionalRequestConflict", "OperationAborted", "BadDigest", "IncompleteBody");

    private final BucketSettings settings;
    private volatile S3Client client;

    BucketClient(BucketSettings settings) throws RemoteException {
        this.settings = settings;
        this.client = build(settings);
    }

    /** Empty for a 404. That is believed only the second time, since gateways give false ones. */
    <T> Optional<T> call(String action, String url, Function<S3Client, T> request) throws RemoteException {
        long start = System.nanoTime();
        boolean notFoundBefore = false;
        for (int attempt = 1; ; attempt++) {
            try {
                return Optional.of(request.apply(client));
            } catch (SdkException | UncheckedIOException e) {
                if (statusOf(e) == 404 && !notFoundBefore) {
                    notFoundBefore = true;
                } else if (statusOf(e) == 404 && !codeOf(e).equals("NoSuchBucket")) {
                    return Optional.empty();
                } else if (!isPassing(e)
                        || attempt >= MAX_ATTEMPTS
                        || System.nanoTime() - start > settings.timeout().toNanos()) {
                    throw explain(action, url, e, attempt);
                } else if (EXPIRED.contains(codeOf(e))) {
                    // A new client reads the credentials again. The old one may be in use, and holds no connection of
                    // its own.
                    client = build(settings);
                }
            }
            long pause = Math.min(
                    FIRST_PAUSE.toNanos() << attempt, settings.timeout().toNanos() / 10);
            LockSupport.parkNanos(ThreadLocalRandom.current().nextLong(pause / 2, pause));
        }
    }

    @Override
    public void close() {
        client.close();
    }

    private static S3Client build(BucketSettings settings) throws RemoteException {
        Duration silence = settings.timeout().dividedBy(4);
        S3ClientBuilder builder = S3Client.builder()
                .httpClientBuilder(UrlConnectionHttpClient.builder()
                        .connectionTimeout(silence)
                        .socketTimeout(silence))
                .overrideConfiguration(config -> config.retryStrategy(AwsRetryStrategy.doNotRetry())
                        .apiCallAttemptTimeout(settings.timeout().multipliedBy(4)))
                // What servers other than AWS's need.
                .forcePathStyle(settings.endpoint().isPresent()
                        || Stream.of(
                                        System.getenv("AWS_ENDPOINT_URL"),
                                        System.getenv("AWS_ENDPOINT_URL_S3"),
                                        System.getProperty("aws.endpointUrl"),
                                        System.getProperty("aws.endpointUrlS3"))
                                .anyMatch(Objects::nonNull))
                .requestChecksumCalculation(RequestChecksumCalculation.WHEN_REQUIRED)
                .responseChecksumValidation(ResponseChecksumValidation.WHEN_REQUIRED)
                .serviceConfiguration(
                        config -> config.chunkedEncodingEnabled(false).expectContinueEnabled(false))
                .credentialsProvider(
                        settings.keys().isPresent()
                                ? StaticCredentialsProvider.create(AwsBasicCredentials.create(
                                        settings.keys().get().id(),
                                        settings.keys().get().secret()))
                                : DefaultCredentialsProvider.builder().build());
        settings.endpoint().ifPresent(builder::endpointOverride);
        settings.region().map(Region::of).ifPresent(builder::region);
        try {
            return builder.build();
        } catch (SdkException | IllegalArgumentException | NullPointerException e) {
            throw new RemoteException(
                    String.valueOf(e.getMessage()).contains("region")
                            ? "The bucket's region is not known. Set AWS_REGION, or remote.region on a connector."
                            : "The AWS SDK's settings cannot be used. Check AWS_ENDPOINT_URL, which begins with http:// or https://, and the profile.");
        }
    }

    private static int statusOf(RuntimeException failure) {
        return failure instanceof AwsServiceException answer ? answer.statusCode() : 0;
    }

    private static String codeOf(RuntimeException failure) {
        return failure instanceof AwsServiceException answer && answer.awsErrorDetails() != null
                ? Objects.requireNonNullElse(answer.awsErrorDetails().errorCode(), "")
                : "";
    }

    private static boolean isPassing(RuntimeException failure) {
        int status = statusOf(failure);
        return status == 0
                ? !Thread.currentThread().isInterrupted()
                        && (failure instanceof ApiCallAttemptTimeoutException
                                || rootOf(failure) instanceof IOException
                                // A listing that is cut short.
                                || rootOf(failure) instanceof XMLStreamException)
                : (status >= 500 && status != 501)
                        || status == 429
                        || status == 408
                        || EXPIRED.contains(codeOf(failure))
                        || PASSING.contains(codeOf(failure));
    }

    private static Throwable rootOf(Throwable failure) {
        return failure.getCause() == null ? failure : rootOf(requireNonNull(failure.getCause()));
    }

    /** Without the cause, and without the server's own words, which can repeat parts of the request. */
    private static RemoteException explain(String action, String url, RuntimeException failure, int attempts) {
        int status = statusOf(failure);
        String reason = status > 0
                ? ("the server answered " + status + " " + codeOf(failure).replaceAll("(?s)[^A-Za-z0-9].*", "")).strip()
                : String.valueOf(failure.getMessage()).contains("load credentials")
                        ? "there are no credentials. Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or use a profile or a role"
                        : rootOf(failure).getClass().getSimpleName() + ": " + Sentences.clauseOf(rootOf(failure));
        String message = "Cannot %s %s%s: %s."
                .formatted(action, url, attempts > 2 ? " in " + attempts + " attempts" : "", Printable.escape(reason));
        if (codeOf(failure).equals("InvalidObjectState")) {
            return new ColdObjectException(
                    message + " It is in cold storage. Restore it with 'aws s3api restore-object', and try again.");
        }
        return status == 403
                ? new ObjectStore.DeniedException(message + " Check the credentials and the bucket's policy.")
                : new RemoteException(message + (status == 301 ? " The bucket is in another region." : ""));
    }
}
