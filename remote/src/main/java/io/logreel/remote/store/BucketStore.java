package io.logreel.remote.store;

import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.awscore.exception.AwsServiceException;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.ListObjectsV2Request;
import software.amazon.awssdk.services.s3.model.ListObjectsV2Response;
import software.amazon.awssdk.services.s3.model.PutObjectRequest;
import software.amazon.awssdk.services.s3.model.S3Object;
import software.amazon.awssdk.utils.Md5Utils;

/** Objects under a prefix in a bucket, through the S3 API. */
final class BucketStore implements ObjectStore {
    private static final int PAGE = 1000;
    private static final int MAX_EMPTY_PAGES = 100;
    private static final Set<String> COLD = Set.of("GLACIER", "DEEP_ARCHIVE");

    /** @param size what the server has announced, or -1 */
    private record Body(long size, ByteBuffer bytes) {}

    private final String bucket;
    private final String prefix;
    private final BucketClient client;

    /** Some buckets demand Content-MD5. It takes a core for every 500 MB/s, so only those get it. */
    private volatile boolean needsMd5;

    private BucketStore(RemoteUrl url, BucketClient client) {
        this.bucket = url.bucket();
        this.prefix = url.path().isEmpty() ? "" : url.path() + "/";
        this.client = client;
    }

    static ObjectStore connect(RemoteUrl url, BucketSettings settings) throws RemoteException {
        return new BucketStore(url, new BucketClient(settings));
    }

    @Override
    public boolean putIfAbsent(String key, ByteBuffer contents) throws RemoteException {
        return client.call(Action.WRITE, urlOf(key), s3 -> {
                    boolean withMd5 = needsMd5;
                    try {
                        return put(s3, key, contents, withMd5);
                    } catch (AwsServiceException e) {
                        if (withMd5
                                || (e.statusCode() != 400 && e.statusCode() != 403)
                                || new RequestFailure(e).isRetriable()) {
                            throw e;
                        }
                        boolean created = put(s3, key, contents, true);
                        needsMd5 = true;
                        return created;
                    }
                })
                .orElseThrow(() -> notFound(Action.WRITE, key));
    }

    @Override
    public Optional<byte[]> get(String key, int maxBytes) throws RemoteException {
        Body body = fetch(key, null, maxBytes).orElse(null);
        if (body != null && body.size() > maxBytes) {
            throw tooLarge(key, body.size(), maxBytes);
        }
        return Optional.ofNullable(body).map(found -> found.bytes().array());
    }

    @Override
    public Optional<byte[]> getRange(String key, int position, int bytes) throws RemoteException {
        return fetch(key, "bytes=" + position + "-" + ((long) position + bytes - 1), bytes)
                .map(found -> found.bytes().array());
    }

    @Override
    public List<Listed> list(String start, String after, int limit) throws RemoteException {
        NavigableMap<String, Listed> found = new TreeMap<>();
        ListObjectsV2Request.Builder request = ListObjectsV2Request.builder()
                .bucket(bucket)
                .prefix(prefix + start)
                .startAfter(after.isEmpty() ? null : prefix + after)
                .maxKeys((int) Math.min(PAGE, limit + 10L));
        for (int emptyPages = 0; emptyPages < MAX_EMPTY_PAGES; ) {
            ListObjectsV2Response page = page(start, request.build());
            int before = found.size();
            for (S3Object object : page.contents()) {
                if (object.key().startsWith(prefix + start)
                        && object.key().compareTo(prefix + after) > 0
                        && NAME.matcher(object.key().substring(prefix.length() + start.indexOf('/') + 1))
                                .matches()) {
                    String key = object.key().substring(prefix.length());
                    found.put(
                            key,
                            new Listed(
                                    key,
                                    Objects.requireNonNullElse(object.size(), 0L),
                                    Objects.requireNonNullElse(object.lastModified(), Instant.EPOCH)
                                            .toEpochMilli(),
                                    COLD.contains(String.valueOf(object.storageClassAsString()))));
                }
            }
            if (!Boolean.TRUE.equals(page.isTruncated()) || found.size() >= limit) {
                return found.values().stream().limit(limit).toList();
            }
            emptyPages = found.size() == before ? emptyPages + 1 : 0;
            if (!Objects.requireNonNullElse(page.nextContinuationToken(), "").isEmpty()) {
                request.continuationToken(page.nextContinuationToken()).startAfter(null);
            } else if (!page.contents().isEmpty()) {
                request.continuationToken(null)
                        .startAfter(
                                page.contents().get(page.contents().size() - 1).key());
            }
        }
        throw new RemoteException("Cannot list " + urlOf(start) + ": the server's listing does not come to an end.");
    }

    @Override
    public void delete(String key) throws RemoteException {
        client.call(
                Action.DELETE,
                urlOf(key),
                s3 -> s3.deleteObject(request -> request.bucket(bucket).key(prefix + key)));
    }

    @Override
    public String urlOf(String key) {
        return "s3://" + bucket + "/" + prefix + key;
    }

    @Override
    public void close() {
        client.close();
    }

    private boolean put(S3Client s3, String key, ByteBuffer contents, boolean withMd5) {
        PutObjectRequest.Builder request =
                PutObjectRequest.builder().bucket(bucket).key(prefix + key).ifNoneMatch("*");
        if (withMd5) {
            request.contentMD5(Md5Utils.md5AsBase64(Arrays.copyOfRange(
                    contents.array(), contents.arrayOffset(), contents.arrayOffset() + contents.limit())));
        }
        try {
            s3.putObject(
                    request.build(),
                    RequestBody.fromContentProvider(
                            () -> new ByteArrayInputStream(contents.array(), contents.arrayOffset(), contents.limit()),
                            contents.limit(),
                            "application/octet-stream"));
            return true;
        } catch (AwsServiceException e) {
            if (e.statusCode() == 412) {
                return false;
            }
            throw e;
        }
    }

    private Optional<Body> fetch(String key, @Nullable String range, int maxBytes) throws RemoteException {
        try {
            return client.call(Action.READ, urlOf(key), s3 -> read(s3, key, range, maxBytes));
        } catch (DeniedException e) {
            // S3 answers 403 for a missing key, unless s3:ListBucket is granted without a condition on the prefix.
            if (isListed(key)) {
                throw e;
            }
            return Optional.empty();
        }
    }

    /** A key sorts before all others that begin with it. A page that is empty but not the last proves nothing. */
    private boolean isListed(String key) throws RemoteException {
        ListObjectsV2Response page = page(
                key,
                ListObjectsV2Request.builder()
                        .bucket(bucket)
                        .prefix(prefix + key)
                        .maxKeys(1)
                        .build());
        return page.contents().isEmpty()
                ? Boolean.TRUE.equals(page.isTruncated())
                : page.contents().get(0).key().equals(prefix + key);
    }

    private ListObjectsV2Response page(String start, ListObjectsV2Request request) throws RemoteException {
        return client.call(Action.LIST, urlOf(start), s3 -> s3.listObjectsV2(request))
                .orElseThrow(() -> notFound(Action.LIST, start));
    }

    private Body read(S3Client s3, String key, @Nullable String range, int maxBytes) {
        try {
            return readBody(s3, key, range, maxBytes);
        } catch (AwsServiceException e) {
            if (e.statusCode() == 416) {
                return new Body(0, ByteBuffer.allocate(0));
            }
            throw e;
        }
    }

    private Body readBody(S3Client s3, String key, @Nullable String range, int maxBytes) {
        return s3.getObject(request -> request.bucket(bucket).key(prefix + key).range(range), (response, in) -> {
            long size = Objects.requireNonNullElse(response.contentLength(), -1L);
            if (size > maxBytes && range == null) {
                in.abort();
                return new Body(size, ByteBuffer.allocate(0));
            }
            return new Body(
                    size,
                    ByteBuffer.wrap(
                            size < 0 ? in.readNBytes(maxBytes) : readFully(in, (int) Math.min(size, maxBytes))));
        });
    }

    private static byte[] readFully(InputStream in, int length) throws IOException {
        byte[] bytes = new byte[length];
        if (in.readNBytes(bytes, 0, length) < length) {
            throw new EOFException("the answer was cut short");
        }
        return bytes;
    }

    private RemoteException notFound(Action action, String key) {
        return new RemoteException("Cannot %s %s: the server answered 404. Check the endpoint and the bucket."
                .formatted(action.verb(), urlOf(key)));
    }
}
