package io.logreel.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.cli.terminal.Terminal;
import io.logreel.remote.format.Identity;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.awscore.defaultsmode.DefaultsMode;
import software.amazon.awssdk.core.checksums.ResponseChecksumValidation;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.http.AbortableInputStream;
import software.amazon.awssdk.http.ExecutableHttpRequest;
import software.amazon.awssdk.http.HttpExecuteRequest;
import software.amazon.awssdk.http.HttpExecuteResponse;
import software.amazon.awssdk.http.SdkHttpClient;
import software.amazon.awssdk.http.SdkHttpResponse;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;

/** Runs the common commands once, so that the launcher can have the JVM keep their classes for a faster start. */
final class ClassDataTraining {
    private ClassDataTraining() {}

    /** @param args a folder for an archive, which the launcher deletes */
    public static void main(String[] args) throws IOException {
        for (String command : List.of(
                "import --topic t", "ls", "ls --json", "status", "verify", "cat", "restore --help", "backup --help")) {
            List<String> words = new ArrayList<>(List.of(command.split(" ", -1)));
            words.add(1, args[0]);
            run(words.toArray(String[]::new));
        }

        useRemote(args[0]);
        useBucket();
        System.exit(0);
    }

    private static void useRemote(String archive) throws IOException {
        String remote = Path.of(archive + "-remote").toAbsolutePath().toUri().toString();
        String key = archive + "-key";
        run("push", archive, remote, "--encrypt-to", Identity.generate(Path.of(key)));
        run("verify", remote, "--identity", key);
    }

    /** Nothing leaves the process: its client has no sockets, and answers each request itself. */
    private static void useBucket() {
        try (S3Client s3 = S3Client.builder()
                .region(Region.US_EAST_1)
                .endpointOverride(URI.create("http://127.0.0.1"))
                .defaultsMode(DefaultsMode.LEGACY)
                .credentialsProvider(StaticCredentialsProvider.create(AwsBasicCredentials.create("made", "up")))
                .responseChecksumValidation(ResponseChecksumValidation.WHEN_REQUIRED)
                .httpClient(new Answering())
                .build()) {
            s3.listObjectsV2(request -> request.bucket("bucket"));
            s3.getObjectAsBytes(request -> request.bucket("bucket").key("key"));
            s3.putObject(request -> request.bucket("bucket").key("key"), RequestBody.empty());
        } catch (RuntimeException fromTheUsersAwsSettings) {
            // The classes so far are still worth keeping.
        }
    }

    private static void run(String... args) {
        OutputStream nowhere = OutputStream.nullOutputStream();
        Logreel.run(
                new Terminal(
                        new ByteArrayInputStream("{\"value\":\"v\"}".getBytes(UTF_8)), nowhere, nowhere, false, false),
                args);
    }

    private static final class Answering implements SdkHttpClient, ExecutableHttpRequest {
        private static final String LISTING =
                "<ListBucketResult><Contents><Key>key</Key><Size>1</Size></Contents></ListBucketResult>";

        @Override
        public ExecutableHttpRequest prepareRequest(HttpExecuteRequest request) {
            return this;
        }

        @Override
        public HttpExecuteResponse call() {
            return HttpExecuteResponse.builder()
                    .response(SdkHttpResponse.builder().statusCode(200).build())
                    .responseBody(AbortableInputStream.create(new ByteArrayInputStream(LISTING.getBytes(UTF_8))))
                    .build();
        }

        @Override
        public void abort() {}

        @Override
        public void close() {}
    }
}
