package io.logreel.storage.internal.metadata;

import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.PushState;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** A JSON file for each remote that the archive has been pushed to: {@code remotes/1b7e05d4c2a9f310.json}. */
public record PushesFolder(ArchiveFolder archive) {
    private static final String LOCK = "remotes";

    public Path file(String remote) {
        return path().resolve(HexFormat.of().toHexDigits(ArchiveFolder.fingerprint(remote)) + ".json");
    }

    /** A damaged file is left out: the next push writes it again. */
    public List<PushState> read() throws IOException {
        List<PushState> states = new ArrayList<>();
        for (String name : archive.disk().isDirectory(path()) ? archive.disk().list(path()) : List.<String>of()) {
            try {
                JsonFile json = name.matches("[0-9a-f]{16}\\.json")
                        ? JsonFile.read(archive.disk(), path().resolve(name)).orElse(null)
                        : null;
                if (json != null) {
                    states.add(parse(json));
                }
            } catch (DamageException e) {
                // Without it, a push only adds to the remote.
            }
        }
        states.sort(Comparator.comparing(PushState::remote));
        return states;
    }

    public void write(PushState state) throws IOException {
        try (Closeable lock = archive.lock(LOCK)) {
            archive.disk().createDirectory(path());
            archive.disk().syncDirectory(archive.path());
            write(state, state.sealedEnds());
        }
    }

    /** Before a truncation: no remote has what is archived there afterwards. */
    public void lowerSealedEnd(String partition, long offset) throws IOException {
        try (Closeable lock = archive.lock(LOCK)) {
            for (PushState state : read()) {
                if (state.purgeLimit(partition) > offset) {
                    Map<String, Long> ends = new HashMap<>(state.sealedEnds());
                    ends.put(partition, offset);
                    write(state, ends);
                }
            }
        }
    }

    private void write(PushState state, Map<String, Long> sealedEnds) throws IOException {
        JsonFile.write(
                archive.disk(),
                file(state.remote()),
                new TreeMap<>(Map.of(
                        "remote", state.remote(),
                        "remoteVersion", state.version(),
                        "completeAt", state.completeAt(),
                        "sealedEnds", new TreeMap<>(sealedEnds),
                        "checkedAt", state.checkedAt(),
                        "problem", state.problem(),
                        "continued", new TreeMap<>(state.continued()))));
    }

    private static PushState parse(JsonFile json) throws DamageException {
        Map<String, Long> ends = new HashMap<>();
        for (String partition : json.object("sealedEnds").names()) {
            ends.put(partition, json.object("sealedEnds").number(partition));
        }
        if (!json.has("continued")) {
            return new PushState(json.text("remote"), json.number("remoteVersion"), json.number("completeAt"), ends);
        }
        Map<String, String> continued = new HashMap<>();
        for (String folder : json.object("continued").names()) {
            continued.put(folder, json.object("continued").text(folder));
        }
        return new PushState(
                json.text("remote"),
                json.number("remoteVersion"),
                json.number("completeAt"),
                ends,
                json.number("checkedAt"),
                json.text("problem"),
                continued);
    }

    private Path path() {
        return archive.path().resolve("remotes");
    }
}
