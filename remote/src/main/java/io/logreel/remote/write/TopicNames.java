package io.logreel.remote.write;

import static java.util.Objects.requireNonNull;

import io.logreel.remote.format.Block;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.FolderName;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Every reader fetches the names of all topics, so they are sent again together once they are in many blocks. */
public final class TopicNames {
    private static final int MAX_BLOCKS = 4;

    private TopicNames() {}

    /** @param known the names that the writer has, whether or not the remote has them */
    public static void gatherIfScattered(Upload upload, List<FolderName> known) throws IOException {
        Set<String> before = upload.base().topicIds();
        if (known.stream().map(upload::idOf).allMatch(before::contains)) {
            return;
        }
        List<FolderName> stored = new ArrayList<>();
        Set<Block> blocks = new HashSet<>();
        for (FolderName name : known) {
            String id = upload.idOf(name);
            if (upload.has(id, name) && upload.next(id).has(id, name, upload.digests())) {
                stored.add(name);
                requireNonNull(upload.base().folder(id).files().get(Folder.NAME))
                        .extents()
                        .forEach(extent -> blocks.add(extent.block()));
            }
        }
        for (FolderName name : blocks.size() > MAX_BLOCKS + stored.size() / 200 ? stored : List.<FolderName>of()) {
            String id = upload.idOf(name);
            upload.put(id, upload.next(id).plus(upload.sender().send(id, Folder.EMPTY, List.of(name))));
        }
    }
}
