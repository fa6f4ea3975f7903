package io.logreel.storage.internal.metadata;

import io.logreel.storage.internal.disk.Disk;
import io.logreel.storage.model.ChangedException;
import io.logreel.storage.model.CommittedFile;
import io.logreel.storage.text.Printable;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A folder of JSON files that are each named by a time, and of which fewer are kept the older they are. */
record HistoryFolder(ArchiveFolder archive, Path path) {
    private static final Pattern NAME = Pattern.compile("(0|[1-9][0-9]{0,17})\\.json");
    private static final int RECENT = 120;

    /** Behind the recent ones, one file is kept of each step, for so many steps. */
    private record Tier(Duration step, int steps) {}

    private static final List<Tier> TIERS = List.of(
            new Tier(Duration.ofMinutes(10), 144),
            new Tier(Duration.ofHours(1), 168),
            new Tier(Duration.ofDays(1), 400));

    Path file(long time) {
        return path.resolve(time + ".json");
    }

    NavigableSet<Long> times() throws IOException {
        NavigableSet<Long> times = new TreeSet<>();
        for (String name : disk().isDirectory(path) ? disk().list(path) : List.<String>of()) {
            Matcher parts = NAME.matcher(name);
            if (parts.matches()) {
                times.add(Long.parseLong(parts.group(1)));
            }
        }
        return times;
    }

    /** Empty if it has been thinned out since it was listed. */
    Optional<JsonFile> read(long time) throws IOException {
        return JsonFile.read(disk(), file(time));
    }

    /**
     * The new file becomes the latest even if the clock has gone back. The caller holds a lock.
     *
     * @return the times of all files, the new one's last
     */
    NavigableSet<Long> add(long time, Map<String, ?> fields) throws IOException {
        NavigableSet<Long> times = times();
        if (times.isEmpty()) {
            Path folder = archive.path();
            for (Path name : archive.path().relativize(path)) {
                disk().createDirectory(folder.resolve(name));
                disk().syncDirectory(folder);
                folder = folder.resolve(name);
            }
        }
        times.add(Math.max(time, times.isEmpty() ? 0 : times.last() + 1));
        JsonFile.write(disk(), file(times.last()), fields);
        return times;
    }

    /** A name is never used for other contents, so none is read until it is opened. */
    List<CommittedFile> committedFiles() throws IOException {
        List<CommittedFile> files = new ArrayList<>();
        for (long time : times()) {
            disk().size(file(time))
                    .ifPresent(size ->
                            files.add(new Entry(disk(), file(time), (int) Math.min(size, JsonFile.MAX_BYTES))));
        }
        return files;
    }

    void delete(long time) throws IOException {
        disk().delete(file(time));
    }

    /** Keeping the last of each step means that a quiet stretch still has the file that held throughout it. */
    static NavigableSet<Long> surplus(NavigableSet<Long> times) {
        NavigableSet<Long> surplus = new TreeSet<>(times);
        times.descendingSet().stream().limit(RECENT).forEach(surplus::remove);
        for (Tier tier : TIERS) {
            long step = tier.step().toMillis();
            Long time = times.isEmpty() ? null : times.last();
            for (int kept = 0; time != null && kept < tier.steps(); kept++) {
                surplus.remove(time);
                time = times.lower(time - time % step);
            }
        }
        return surplus;
    }

    private Disk disk() {
        return archive.disk();
    }

    private record Entry(Disk disk, Path path, int length) implements CommittedFile {
        @Override
        public String name() {
            return String.valueOf(path.getFileName());
        }

        @Override
        public long fingerprint() {
            return 0;
        }

        @Override
        public InputStream open(int position) throws IOException {
            try {
                byte[] bytes = disk.readUpTo(path, length);
                JsonFile.parse(path, bytes);
                return new ByteArrayInputStream(bytes);
            } catch (NoSuchFileException e) {
                throw new ChangedException(Printable.escape(path.toString()) + " was deleted while it was being read.");
            }
        }
    }
}
