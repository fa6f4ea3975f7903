package io.logreel.connect.replay;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.RecordCursor;
import io.logreel.storage.model.DamageException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.regex.Pattern;

/** Recognises the topics that Kafka and Connect keep their own state in. Writing old records there wrecks a cluster. */
public final class InternalTopics {
    private static final Pattern NAME =
            Pattern.compile("__.*|(.*[-._])?connect(-cluster)?[-._](configs?|offsets?|status|statuses)");

    /** A worker's topics can have any name, so they are known by their first record too: key, a line break, value. */
    private static final Pattern CONNECTS_RECORD = Pattern.compile(
            String.join(
                    "|",
                    "(connector|task)-.+\n\\{\"properties\":.*",
                    "session-key\n\\{\"key\":.*",
                    "commit-.+\n\\{\"tasks\":.*",
                    "(target-state|status-connector|status-task)-.+\n\\{\"state(\\.v2)?\":.*",
                    "(tasks-fencing|task-count-record)-.+\n\\{\"task-count\":.*",
                    "status-topic-.+:connector-.+\n\\{\"topic\":.*",
                    "\\[\"[^\"]+\",\\{.*}]\n\\{.*"),
            Pattern.DOTALL);

    private static final int SNIFFED_BYTES = 600;

    private InternalTopics() {}

    public static boolean isInternalName(String topic) {
        return NAME.matcher(topic).matches();
    }

    static boolean isInternal(ArchivedTopic topic) throws IOException {
        if (isInternalName(topic.name())) {
            return true;
        }
        for (ArchivedPartition partition : topic.partitions()) {
            try (RecordCursor cursor = partition.snapshot().read()) {
                while (cursor.next()) {
                    ByteBuffer key = cursor.key();
                    ByteBuffer value = cursor.value();
                    if (key == null || value != null) {
                        return key != null
                                && value != null
                                && CONNECTS_RECORD
                                        .matcher(start(key) + "\n" + start(value))
                                        .matches();
                    }
                }
            } catch (DamageException e) {
                // Replay reports it, if it comes to that partition.
            }
        }
        return false;
    }

    private static String start(ByteBuffer bytes) {
        return ISO_8859_1
                .decode(bytes.limit(Math.min(bytes.limit(), bytes.position() + SNIFFED_BYTES)))
                .toString();
    }
}
