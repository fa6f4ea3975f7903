package io.logreel.remote.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.CommittedFile;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.HexFormat;

/**
 * The file that holds a folder's path.
 *
 * @param owner a topic's id, so that another topic in a folder of the same name is noticed
 */
public record FolderName(String path, String owner) implements CommittedFile {
    public static FolderName of(ArchivedPartition partition) {
        return new FolderName("topics/" + partition, "");
    }

    public static final FolderName ROOT = new FolderName("", "");
    public static final FolderName SCHEMAS = new FolderName("schemas", "");

    public static FolderName of(ArchivedTopic topic) {
        return new FolderName("topics/" + topic, String.valueOf(topic.metadata().topicId()));
    }

    @Override
    public String name() {
        return Folder.NAME;
    }

    @Override
    public int length() {
        return path.length();
    }

    @Override
    public long fingerprint() {
        return HexFormat.fromHexDigitsToLong(Digests.sha256(ByteBuffer.wrap(owner.getBytes(UTF_8))), 0, 16);
    }

    @Override
    public InputStream open(int position) {
        return new ByteArrayInputStream(path.getBytes(UTF_8));
    }
}
