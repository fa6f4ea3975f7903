package io.logreel.connect.source;

import io.logreel.connect.common.CommonSettings;
import io.logreel.connect.common.ConfigValidator;
import io.logreel.connect.common.RemoteSettings;
import io.logreel.connect.common.Setting;
import io.logreel.core.Parse;
import io.logreel.core.replay.GenerationChoice;
import io.logreel.core.replay.InternalTopics;
import io.logreel.core.replay.SelectionException;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.RecordFormat;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** What the source refuses to run with. */
final class SourceRules {
    private SourceRules() {}

    static ConfigValidator checkConfig(Map<String, String> config, Duration remoteTimeout) {
        ConfigValidator validator = new ConfigValidator(SourceSettings.ALL, config);
        CommonSettings.checkConfig(validator);
        ProducerRules.checkConfig(validator);
        if (Parse.list(validator.word(SourceSettings.TOPICS.key()).orElse("")).isEmpty()
                == validator.word(SourceSettings.TOPICS_REGEX.key()).isEmpty()) {
            validator.refuse(
                    SourceSettings.TOPICS.key(),
                    "Say what to replay with either topics or topics.regex, as in "
                            + ConfigValidator.line(SourceSettings.TOPICS.key(), "orders") + ".");
        }
        validateRange(validator, SourceSettings.FROM_OFFSET, SourceSettings.TO_OFFSET);
        validateRange(validator, SourceSettings.FROM_TIME, SourceSettings.TO_TIME);
        if (validator.value(SourceSettings.FOLLOW).orElse(false)) {
            checkpointKey(validator)
                    .ifPresent(
                            key -> validator.refuse(
                                    key,
                                    key.equals(SourceSettings.CHECKPOINT.key())
                                            ? "A replay cannot both stop at a checkpoint and follow the archive. Remove one of the two."
                                            : "A replay cannot both go by what the cluster held and follow the archive. Remove one of the two."));
        }
        validateFinish(validator);
        RemoteSettings.checkConfig(validator);
        boolean hasRemote = validator.word(RemoteSettings.URL.key()).isPresent();
        if (hasRemote && validator.value(SourceSettings.FOLLOW).orElse(false)) {
            validator.refuse(
                    SourceSettings.FOLLOW.key(),
                    "A version of a remote never changes, so it cannot be followed. Restart the connector to replay what later versions add.");
        }
        if (!hasRemote && validator.word(SourceSettings.ARCHIVE_DIR.key()).isEmpty()) {
            validator.refuse(
                    SourceSettings.ARCHIVE_DIR.key(),
                    "archive.dir or remote.url is required. Add "
                            + ConfigValidator.line(SourceSettings.ARCHIVE_DIR.key(), "/var/lib/logreel") + ".");
        } else if (hasRemote
                ? validator.isClean()
                : validator.value(SourceSettings.ARCHIVE_DIR).isPresent()
                        && (validator.word(CommonSettings.ARCHIVE_ID.key()).isEmpty()
                                || validator.value(CommonSettings.ARCHIVE_ID).isPresent())) {
            validateArchive(
                    validator,
                    config,
                    (hasRemote ? RemoteSettings.URL : SourceSettings.ARCHIVE_DIR).key(),
                    remoteTimeout);
        }
        return validator;
    }

    /** The key that makes the replay go by a checkpoint, if any does. */
    private static Optional<String> checkpointKey(ConfigValidator validator) {
        return Stream.of(SourceSettings.CHECKPOINT, SourceSettings.RETAINED_AT, SourceSettings.RETAINED)
                .filter(setting -> validator
                        .value(setting)
                        .filter(value -> !value.equals(false))
                        .isPresent())
                .map(setting -> setting.key())
                .findFirst();
    }

    private static void validateFinish(ConfigValidator validator) {
        for (Setting<Boolean> setting : List.of(SourceSettings.RESTORE_SETTINGS, SourceSettings.RESTORE_GROUPS)) {
            if (validator.value(setting).orElse(false)
                    && validator.value(SourceSettings.FOLLOW).orElse(false)) {
                validator.refuse(
                        setting.key(),
                        "A replay that follows the archive is never complete, so " + setting.key()
                                + " would have no effect. Remove one of the two.");
            }
        }
        if (validator.value(SourceSettings.RESTORE_GROUPS).orElse(false)
                && (validator.word("transforms").isPresent()
                        || validator.value(CommonSettings.RECORD_FORMAT).orElse(RecordFormat.BYTES)
                                != RecordFormat.BYTES)) {
            validator.refuse(
                    SourceSettings.RESTORE_GROUPS.key(),
                    "restore.groups finds the groups' places by comparing records, so it needs record.format=bytes and no transforms.");
        }
    }

    private static void validateArchive(
            ConfigValidator validator, Map<String, String> config, String key, Duration remoteTimeout) {
        try (SourceArchive opened = SourceArchive.open(config, remoteTimeout)) {
            Archive archive = opened.archive();
            if (validator.isClean() && checkpointKey(validator).isPresent()) {
                validateCheckpoint(validator, archive, config);
            } else if (validator.isClean()) {
                for (ArchivedTopic topic : new GenerationChoice(
                                archive, SourceSettings.selection(config), SourceSettings.bounds(config))
                        .topics()) {
                    validateFormat(validator, config, topic);
                }
            }
        } catch (IOException e) {
            validator.refuse(key, key + " is not usable. " + e.getMessage());
        } catch (SelectionException e) {
            validator.refuse(
                    validator.word(SourceSettings.TOPICS.key()).isPresent()
                            ? SourceSettings.TOPICS.key()
                            : SourceSettings.TOPICS_REGEX.key(),
                    String.valueOf(e.getMessage()));
        }
    }

    private static void validateCheckpoint(ConfigValidator validator, Archive archive, Map<String, String> config) {
        try {
            SourceSettings.plan(archive, config);
        } catch (IOException | SelectionException e) {
            validator.refuse(checkpointKey(validator).orElseThrow(), String.valueOf(e.getMessage()));
        }
    }

    private static void validateFormat(ConfigValidator validator, Map<String, String> config, ArchivedTopic topic)
            throws IOException {
        try {
            if (topic.metadata().format() != CommonSettings.RECORD_FORMAT.get(config)
                    && !InternalTopics.isInternal(topic)) {
                topic.checkFormat(CommonSettings.RECORD_FORMAT.get(config));
            }
        } catch (ArchiveException e) {
            validator.refuse(CommonSettings.RECORD_FORMAT.key(), String.valueOf(e.getMessage()));
        }
    }

    private static void validateRange(ConfigValidator validator, Setting<Long> from, Setting<Long> to) {
        if (validator.value(from).orElse(0L) > validator.value(to).orElse(Long.MAX_VALUE)) {
            validator.refuse(to.key(), to.key() + " is before " + from.key() + ". Swap them.");
        }
    }
}
