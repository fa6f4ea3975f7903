package io.logreel.remote.store;

import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.stream.Stream;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentialsProvider;
import software.amazon.awssdk.auth.credentials.DefaultCredentialsProvider;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.awscore.retry.AwsRetryStrategy;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import software.amazon.awssdk.core.checksums.ResponseChecksumValidation;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.http.auth.aws.signer.AwsV4FamilyHttpSigner;
import software.amazon.awssdk.http.auth.spi.scheme.AuthSchemeOption;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.regions.providers.DefaultAwsRegionProviderChain;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.S3ClientBuilder;
import software.amazon.awssdk.services.s3.auth.scheme.S3AuthSchemeParams;
import software.amazon.awssdk.services.s3.auth.scheme.S3AuthSchemeProvider;

/** The AWS SDK's client, with the retries that {@link BucketSettings#timeout} describes. Safe for several threads. */
final class BucketClient implements AutoCloseable {
    /** On a slow link, one attempt can take all of the timeout. */
    private static final int MIN_ATTEMPTS = 3;

    private static final Duration FIRST_PAUSE = Duration.ofMillis(100);

    private record Session(S3Client s3, AwsCredentialsProvider credentials) {}

    private final BucketSettings settings;
    private volatile Session session;
    private volatile boolean reached;

    BucketClient(BucketSettings settings) throws RemoteException {
        this.settings = settings;
        this.session = newSession(settings);
    }

    /** Empty for a 404. That is believed only the second time, since gateways give false ones. */
    <T> Optional<T> call(Action action, String url, Function<S3Client, T> request) throws RemoteException {
        long start = System.nanoTime();
        long pauseNanos = FIRST_PAUSE.toNanos();
        boolean notFoundBefore = false;
        for (int attempt = 1; ; attempt++) {
            try {
                T answer = request.apply(withCredentials(action, url));
                reached = true;
                return Optional.of(answer);
            } catch (SdkException | UncheckedIOException e) {
                RequestFailure failure = new RequestFailure(e);
                if (failure.status() == 404 && !notFoundBefore) {
                    notFoundBefore = true;
                } else if (failure.isMissingKey()) {
                    return Optional.empty();
                } else if (!failure.isRetriable()
                        || Thread.currentThread().isInterrupted()
                        || (attempt >= MIN_ATTEMPTS && System.nanoTime() - start > retryNanos(failure))) {
                    throw failure.explain(action, url, attempt);
                } else if (failure.hasExpiredCredentials()) {
                    // A new client reads the credentials again. The old one may be in use, so it is not closed.
                    session = newSession(settings);
                }
            }
            pauseNanos = Math.min(pauseNanos, settings.timeout().toNanos() / 20);
            LockSupport.parkNanos(ThreadLocalRandom.current().nextLong(pauseNanos / 2, pauseNanos));
            pauseNanos *= 2;
        }
    }

    @Override
    public void close() {
        session.s3().close();
    }

    /** An address that has never worked is more likely mistyped than down. */
    private long retryNanos(RequestFailure failure) {
        return settings.timeout().toNanos() / (failure.isUnreachable() && !reached ? 3 : 1);
    }

    /** Within a request, the SDK has no type of exception for this. Its providers cache what they find. */
    private S3Client withCredentials(Action action, String url) throws RemoteException {
        Session current = session;
        try {
            current.credentials().resolveCredentials();
        } catch (SdkException e) {
            throw new RemoteException(
                    "Cannot %s %s: there are no credentials. Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or use a profile or a role."
                            .formatted(action.verb(), url));
        }
        return current.s3();
    }

    private static Session newSession(BucketSettings settings) throws RemoteException {
        Region region = region(settings);
        AwsCredentialsProvider credentials = settings.keys()
                .<AwsCredentialsProvider>map(
                        keys -> StaticCredentialsProvider.create(AwsBasicCredentials.create(keys.id(), keys.secret())))
                .orElseGet(() -> DefaultCredentialsProvider.builder().build());
        S3ClientBuilder builder = S3Client.builder()
                .region(region)
                .credentialsProvider(credentials)
                .httpClient(new HttpTransport(settings.timeout().dividedBy(4)))
                .authSchemeProvider(BucketClient::signingPayload)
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
                        config -> config.chunkedEncodingEnabled(false).expectContinueEnabled(false));
        settings.endpoint().ifPresent(builder::endpointOverride);
        try {
            return new Session(builder.build(), credentials);
        } catch (SdkException | IllegalArgumentException | NullPointerException e) {
            throw new RemoteException(
                    "The AWS SDK's settings cannot be used. Check AWS_ENDPOINT_URL, which begins with http:// or https://, and the profile.");
        }
    }

    private static Region region(BucketSettings settings) throws RemoteException {
        try {
            return settings.region().map(Region::of).orElseGet(() -> new DefaultAwsRegionProviderChain().getRegion());
        } catch (SdkException e) {
            throw new RemoteException(
                    "The bucket's region is not known. Set AWS_REGION, or remote.region on a connector.");
        }
    }

    /**
     * Sends each body's SHA-256, which the server verifies. By itself the SDK does so only over plain HTTP. Older servers
     * ignore or refuse its x-amz-checksum headers.
     */
    private static List<AuthSchemeOption> signingPayload(S3AuthSchemeParams request) {
        return S3AuthSchemeProvider.defaultProvider().resolveAuthScheme(request).stream()
                .map(option -> option.toBuilder()
                        .putSignerProperty(AwsV4FamilyHttpSigner.PAYLOAD_SIGNING_ENABLED, true)
                        .build())
                .toList();
    }
}
