package io.logreel.benchmarks.baseline;

import io.logreel.examples.local.Clients;
import io.logreel.examples.local.LocalBucket;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.http.urlconnection.UrlConnectionHttpClient;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;

/** Sends a folder's bytes to a local bucket in objects of 8 MiB, three at a time as a push does, and does nothing else. */
public final class PlainPuts {
    private static final int OBJECT_BYTES = 8 << 20;
    private static final int THREADS = 3;

    private PlainPuts() {}

    /** @param args the endpoint, the folder and the prefix */
    public static void main(String[] args) throws IOException {
        ExecutorService threads = Executors.newFixedThreadPool(THREADS);
        try (S3Client s3 = S3Client.builder()
                        .httpClientBuilder(UrlConnectionHttpClient.builder())
                        .endpointOverride(URI.create(args[0]))
                        .region(Region.of(LocalBucket.REGION))
                        .forcePathStyle(true)
                        .credentialsProvider(StaticCredentialsProvider.create(
                                AwsBasicCredentials.create(LocalBucket.KEY_ID, LocalBucket.SECRET)))
                        .requestChecksumCalculation(RequestChecksumCalculation.WHEN_REQUIRED)
                        .serviceConfiguration(
                                config -> config.chunkedEncodingEnabled(false).expectContinueEnabled(false))
                        .build();
                Stream<Path> files = Files.walk(Path.of(args[1]))) {
            List<Future<Boolean>> sent = new ArrayList<>();
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                for (long position = 0; position < Files.size(file); position += OBJECT_BYTES) {
                    long from = position;
                    String key = args[2] + "/" + sent.size();
                    sent.add(threads.submit(() -> put(s3, key, file, from)));
                }
            }
            for (Future<Boolean> each : sent) {
                Clients.get(each);
            }
        } finally {
            threads.shutdownNow();
        }
    }

    private static boolean put(S3Client s3, String key, Path file, long position) throws IOException {
        try (RandomAccessFile in = new RandomAccessFile(file.toFile(), "r")) {
            byte[] bytes = new byte[(int) Math.min(OBJECT_BYTES, in.length() - position)];
            in.seek(position);
            in.readFully(bytes);
            s3.putObject(
                    request -> request.bucket(LocalBucket.NAME).key(key),
                    RequestBody.fromContentProvider(
                            () -> new ByteArrayInputStream(bytes), bytes.length, "application/octet-stream"));
            return true;
        }
    }
}
