package io.logreel.examples.local;

import io.logreel.remote.Remote;
import io.logreel.remote.store.BucketSettings;
import io.logreel.remote.store.RemoteUrl;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** S3Proxy on loopback, with one bucket whose objects are the files in a folder. */
public final class LocalBucket implements AutoCloseable {
    public static final String NAME = "backups";
    public static final String REGION = "us-east-1";
    public static final String KEY_ID = "made-up-id";
    public static final String SECRET = "made-up-secret";

    private final Path objects;
    private final int port = Ports.free();
    private final ChildProcess process;

    public LocalBucket(Path folder) throws IOException {
        objects = Files.createDirectories(folder.resolve("buckets").resolve(NAME));
        Path properties = Jvm.writeProperties(
                folder.resolve("s3proxy.properties"),
                Map.of(
                        "s3proxy.endpoint",
                        endpoint(port),
                        "s3proxy.authorization",
                        "aws-v2-or-v4",
                        "s3proxy.identity",
                        KEY_ID,
                        "s3proxy.credential",
                        SECRET,
                        "jclouds.provider",
                        "filesystem",
                        "jclouds.filesystem.basedir",
                        folder.resolve("buckets").toString()));
        process = new Jvm(
                        Checkout.home().resolve("examples/s3proxy/target/lib"),
                        List.of("-Xmx512m", "-XX:+UseSerialGC"),
                        List.of())
                .start(folder, "org.gaul.s3proxy.Main", "--properties", properties.toString());
        Wait.until("S3Proxy to start", () -> {
            process.checkAlive();
            try (Socket probe = new Socket(InetAddress.getLoopbackAddress(), port)) {
                return true;
            } catch (ConnectException notYet) {
                return false;
            }
        });
    }

    public static String endpoint(int port) {
        return "http://" + Ports.HOST + ":" + port;
    }

    /** For a command. With all of these, the AWS SDK does not look for a cloud. */
    public static Map<String, String> environment(int port) {
        return Map.of(
                "AWS_ENDPOINT_URL",
                endpoint(port),
                "AWS_ENDPOINT_URL_S3",
                endpoint(port),
                "AWS_REGION",
                REGION,
                "AWS_ACCESS_KEY_ID",
                KEY_ID,
                "AWS_SECRET_ACCESS_KEY",
                SECRET,
                "AWS_SESSION_TOKEN",
                "",
                "AWS_EC2_METADATA_DISABLED",
                "true");
    }

    /** Likewise for a connector. */
    public static ConnectorFile pointAt(int port, ConnectorFile connector, String prefix) {
        return connector
                .with("remote.url", url(prefix))
                .with("remote.endpoint", endpoint(port))
                .with("remote.region", REGION)
                .with("remote.access.key.id", KEY_ID)
                .with("remote.secret.access.key", SECRET);
    }

    /** Likewise for the library. */
    public static Remote connect(int port, String prefix) throws IOException {
        return Remote.connect(
                RemoteUrl.parse(url(prefix)),
                new BucketSettings(
                        Optional.of(URI.create(endpoint(port))),
                        Optional.of(REGION),
                        Optional.of(new BucketSettings.Keys(KEY_ID, SECRET)),
                        BucketSettings.USUAL.timeout()));
    }

    public static String url(String prefix) {
        return "s3://" + NAME + "/" + prefix;
    }

    public int port() {
        return port;
    }

    /** Where the objects with this prefix are. */
    public Path folder(String prefix) {
        return objects.resolve(prefix);
    }

    @Override
    public void close() {
        process.close();
    }
}
