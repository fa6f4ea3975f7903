package io.logreel.connect.common;

import io.logreel.core.Parse;
import io.logreel.remote.Remote;
import io.logreel.remote.format.Identity;
import io.logreel.remote.store.BucketSettings;
import io.logreel.remote.store.RemoteUrl;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The settings with which both connectors reach a remote. */
public final class RemoteSettings {
    /** For validation, which keeps a request to Connect from being answered. */
    public static final Duration SHORT_TIMEOUT = Duration.ofSeconds(8);

    public static final Setting<RemoteUrl> URL = Setting.optional(
            "remote.url",
            RemoteUrl::parse,
            "The [remote](remote.md): `s3://bucket/prefix` or `file:///folder`. The sink pushes to it. The source reads it instead of `archive.dir`.");
    private static final Setting<URI> ENDPOINT = Setting.optional(
            "remote.endpoint",
            BucketSettings::parseEndpoint,
            "For a server other than AWS's, such as `https://s3.example.com:9000`.");
    private static final Setting<String> REGION = Setting.optional(
            "remote.region",
            Parse::word,
            "The bucket's region. Without it, the AWS SDK's usual settings on the worker decide.");
    private static final Setting<String> KEY_ID = Setting.secret(
            "remote.access.key.id", text -> text, "Likewise for credentials. Give both keys or neither.");
    private static final Setting<String> SECRET =
            Setting.secret("remote.secret.access.key", text -> text, "Take it from a [config provider](#secrets).");

    public static final List<Setting<?>> ALL = List.of(URL, ENDPOINT, REGION, KEY_ID, SECRET);

    private RemoteSettings() {}

    public static Remote connect(Map<String, String> config, Duration timeout) throws IOException {
        return Remote.connect(
                URL.get(config),
                new BucketSettings(
                        ENDPOINT.find(config),
                        REGION.find(config),
                        KEY_ID.find(config).map(id -> new BucketSettings.Keys(id, SECRET.get(config))),
                        timeout));
    }

    /** @param text the absolute path of a file, or the keys themselves */
    public static Identity identity(Optional<String> text) throws IOException {
        return text.isEmpty()
                ? Identity.NONE
                : text.get().startsWith("/")
                        ? Identity.read(Path.of(text.get()))
                        : Identity.parse(text.get(), "remote.identity");
    }

    public static void checkConfig(ConfigValidator validator) {
        if (validator.word(KEY_ID.key()).isPresent()
                != validator.word(SECRET.key()).isPresent()) {
            validator.refuse(SECRET.key(), "Give both " + KEY_ID.key() + " and " + SECRET.key() + ", or neither.");
        }
        List<String> given = validator.givenRemoteKeys().stream()
                // Released configs may have the interval alone.
                .filter(key -> !key.equals("remote.interval.ms"))
                .toList();
        if (!given.isEmpty() && !given.contains(URL.key())) {
            validator.refuse(
                    URL.key(),
                    given.get(0) + " has no effect without a remote. Add "
                            + ConfigValidator.line(URL.key(), "s3://bucket/prefix") + ".");
        }
    }
}
