package io.logreel.connect.sink;

import io.logreel.connect.common.ConfigValidator;
import io.logreel.connect.common.RemoteSettings;
import io.logreel.connect.common.Setting;
import io.logreel.core.Parse;
import io.logreel.remote.format.Recipients;
import io.logreel.remote.home.WriterKeys;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The sink's settings for its remote, and for where its archive is. */
final class HomeSettings {
    enum Place {
        FOLDER,
        REMOTE
    }

    static final Setting<Place> HOME = Setting.withDefault(
            "archive.home",
            "folder",
            text -> Parse.choice(text, Place.class),
            "`folder`, or [`remote`](remote.md#workers-with-no-shared-disk): the remote is the archive, and `archive.dir` is on each worker's own disk, which may vanish.");
    static final Setting<Long> DIR_BYTES = Setting.withDefault(
            "archive.dir.bytes",
            "10GiB",
            HomeSettings::diskBytes,
            "With `archive.home=remote`, how much each task keeps in `archive.dir` before it pauses; 1MiB at the least.");
    static final Setting<Duration> INTERVAL = Setting.withDefault(
            "remote.interval.ms",
            "60s",
            text -> Duration.ofMillis(Math.max(100, Parse.duration(text).toMillis())),
            "The time from the end of one push to the start of the next.");
    static final Setting<Recipients> ENCRYPT_TO = Setting.secret(
            "remote.encrypt.to",
            Recipients::parse,
            "The public keys that the remote is encrypted to, separated by commas. Without it, the remote is not encrypted. A blank value is refused.");
    static final Setting<String> IDENTITY = Setting.secret(
            "remote.identity",
            text -> text,
            "The sink's own private key, which opens the remote's metadata and no record: the absolute path of a file, or the key itself from a [config provider](#secrets). An encrypted remote needs it with `archive.home=remote`.");
    static final List<Setting<?>> ALL = List.of(INTERVAL, ENCRYPT_TO, IDENTITY, HOME, DIR_BYTES);

    private HomeSettings() {}

    static boolean isRemote(Map<String, String> config) {
        return HOME.get(config) == Place.REMOTE;
    }

    static WriterKeys keys(Map<String, String> config) throws IOException {
        return WriterKeys.of(
                ENCRYPT_TO.find(config).orElse(Recipients.NONE), RemoteSettings.identity(IDENTITY.find(config)));
    }

    static void checkConfig(ConfigValidator validator, Map<String, String> config) {
        boolean hasRemote = validator.word(RemoteSettings.URL.key()).isPresent();
        boolean encrypts = validator.word(ENCRYPT_TO.key()).isPresent();
        boolean hasIdentity = validator.word(IDENTITY.key()).isPresent();
        if (hasRemote && config.containsKey(ENCRYPT_TO.key()) && !encrypts) {
            validator.refuse(
                    ENCRYPT_TO.key(),
                    ENCRYPT_TO.key()
                            + " is blank, or its config provider gave nothing. Give a public key. For a remote that is not encrypted, remove the setting.");
        }
        if (hasIdentity && !encrypts) {
            validator.refuse(
                    ENCRYPT_TO.key(),
                    IDENTITY.key() + " alone encrypts nothing. Add " + ConfigValidator.line(ENCRYPT_TO.key(), "age1...")
                            + " with the public key that is to open the records.");
        }
        if (validator.value(HOME).equals(Optional.of(Place.REMOTE))) {
            if (!hasRemote) {
                validator.refuse(
                        RemoteSettings.URL.key(),
                        "archive.home=remote needs a remote. Add "
                                + ConfigValidator.line(RemoteSettings.URL.key(), "s3://bucket/prefix") + ".");
            }
            if (encrypts && !hasIdentity) {
                validator.refuse(
                        IDENTITY.key(),
                        "With archive.home=remote, the sink reads its state from the encrypted remote. Make it a key of its own with 'logreel keygen', and give that as "
                                + IDENTITY.key() + ". It opens no record.");
            }
        }
        try {
            RemoteSettings.identity(IDENTITY.find(config));
        } catch (IOException | IllegalArgumentException e) {
            validator.refuse(IDENTITY.key(), IDENTITY.key() + ": " + e.getMessage());
        }
    }

    private static long diskBytes(String text) {
        long bytes = Parse.size(text);
        if (bytes < 1 << 20) {
            throw Parse.expected("1MiB or more", text);
        }
        return bytes;
    }
}
