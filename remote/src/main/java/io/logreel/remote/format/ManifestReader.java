package io.logreel.remote.format;

import io.logreel.remote.store.DamagedObjectException;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteException;
import io.logreel.remote.store.Workers;
import io.logreel.storage.model.CompactedHistory;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;

/**
 * Reads a manifest, an index or a draft, and trusts none of it. Each is lines of ASCII under gzip.
 *
 * <pre>
 * logreel-remote 1
 * version NUMBER TIME MADE_BY BYTES ID PREVIOUS_ID ARCHIVE      these three only in a manifest
 * recipient PUBLIC_KEY
 * index KEY SIZE SHA256
 * contents
 * pack NAME KIND SIZE RECIPIENTS STORED_SIZE SHA256
 * partition FOLDER PURGED_BELOW REMOVALS ERASED_BELOW FROM:TO:CAUSE...
 * drop FOLDER/.details FILES PUSHED END LAST_RECORDS EDIT TRUNCATION FIRST_OFFSET
 *     COMPACTED_FROM COMPACTED_TO COMPACTED_TIME UNERASED_BELOW ALL_KEYS KEY:BELOW...
 * file FOLDER/NAME CHECK PACK:POSITION:LENGTH:FROM:CHECK...
 * drop FOLDER/NAME
 * end
 * </pre>
 *
 * <p>{@link PartitionNotes} explains a partition's two lines. The second drops no file. It has that form so that the first
 * release passes over it.
 */
public final class ManifestReader {
    /** Of a manifest as it is stored. */
    static final int MAX_BYTES = 16 << 20;

    /** Enough of a manifest for the lines before {@code contents}. */
    static final int HEADER_BYTES = 16 << 10;

    private static final int MAX_LINE_CHARS = 1 << 20;

    /** An entry takes about 300 bytes of the heap, and packs need room besides. */
    private static final long MAX_ENTRIES = Runtime.getRuntime().maxMemory() / 800;

    private static final Pattern FILE = Pattern.compile("[0-9a-f]{16}/(\\.name|[0-9a-z]{1,20}\\.[a-z]{3,9})");
    private static final Pattern WORD = Pattern.compile("[0-9a-z-]{1,64}");
    private static final Pattern INDEX = Pattern.compile(Manifest.INDEXES + ObjectStore.NAME);

    public record Header(Version version, Optional<StoredObject> index) {}

    private final String url;
    private final InputStream in;
    private final byte[] buffer = new byte[8192];
    private int position;
    private int filled;
    private long lineNumber;
    private long entries;

    ManifestReader(String url, byte[] stored) throws RemoteException {
        this.url = url;
        try {
            in = new GZIPInputStream(new ByteArrayInputStream(stored));
        } catch (IOException e) {
            throw damage("it is not in the gzip format");
        }
    }

    /** Of a manifest. */
    Header header() throws RemoteException {
        return checked(() -> {
            checkFormat();
            String[] version = next();
            require(version[0].equals("version") && version.length == 8);
            List<String> recipients = new ArrayList<>();
            Optional<StoredObject> index = Optional.empty();
            for (String[] words = next(); !words[0].equals("contents"); words = next()) {
                if (words[0].equals("index") && index.isEmpty()) {
                    index = Optional.of(new StoredObject(
                            matching(INDEX, words[1]),
                            upTo(
                                    Math.min(
                                            Integer.MAX_VALUE,
                                            Runtime.getRuntime().maxMemory() / 4),
                                    words[2]),
                            words[3]));
                } else {
                    require(words[0].equals("recipient") && recipients.size() < Recipients.MAX_KEYS);
                    recipients.add(matching(WORD, words[1]));
                }
            }
            return new Header(
                    new Version(
                            Long.parseLong(version[1]),
                            Long.parseLong(version[2]),
                            matching(WORD, version[3]),
                            Long.parseLong(version[4]),
                            matching(WORD, version[5]),
                            version[6],
                            version[7],
                            new Recipients(recipients)),
                    index);
        });
    }

    /** Of an index or a draft. */
    Contents whole() throws RemoteException {
        return contents(checked(() -> {
            checkFormat();
            require(next()[0].equals("contents"));
            return Contents.empty();
        }));
    }

    /** After the header. It changes what the index has listed. */
    Contents contents(Contents into) throws RemoteException {
        return checked(() -> {
            for (String[] words = next(); !words[0].equals("end"); words = next()) {
                switch (words[0]) {
                    case "pack" -> into.packs().put(words[1], pack(words));
                    case "partition" -> into.partitions().put(matching(WORD, words[1]), notes(words, into));
                    case "file" -> into.files().put(matching(FILE, words[1]), file(words, into));
                    case "drop" -> drop(words, into);
                    default -> require(false);
                }
            }
            // Only at its end does gzip check its checksum.
            require(position == filled && in.read() < 0);
            return into;
        });
    }

    /** In a draft, a file can have holes. */
    void checkWhole(Contents contents) throws RemoteException {
        for (RemoteFile file : contents.files().values()) {
            int end = 0;
            for (Extent extent : file.extents()) {
                if (extent.from() != end
                        || extent.position() + extent.length()
                                > contents.pack(extent.pack()).size()) {
                    throw damage("a file's ranges do not fit together");
                }
                end = extent.to();
            }
        }
    }

    RemoteException damage(String problem) {
        return new DamagedObjectException(
                "Damage in %s: %s.".formatted(url, problem), "Put back a good copy. " + Versions.WAYS_ON);
    }

    private static void drop(String[] words, Contents from) {
        if (!words[1].endsWith("/" + ManifestWriter.DETAILS)) {
            from.files().remove(words[1]);
            return;
        }
        long[] numbers =
                Stream.of(words).skip(2).limit(12).mapToLong(Long::parseLong).toArray();
        Map<Long, Long> erased = new TreeMap<>();
        Stream.of(words)
                .skip(14)
                .map(key -> key.split(":", 2))
                .forEach(parts -> erased.put(Long.parseUnsignedLong(parts[0], 16), Long.parseLong(parts[1])));
        PartitionNotes.Details details = new PartitionNotes.Details(
                numbers[0],
                numbers[1],
                numbers[2],
                numbers[3],
                numbers[4],
                numbers[5],
                numbers[6],
                new CompactedHistory(new OffsetRange(numbers[7], numbers[8]), numbers[9]),
                numbers[10],
                new ErasedKeys(erased, numbers[11] != 0));
        from.partitions().computeIfPresent(Contents.folderOf(words[1]), (folder, notes) -> notes.with(details));
    }

    private static Pack pack(String[] words) {
        return new Pack(
                Pack.Kind.valueOf(words[2]),
                upTo(Pack.MAX_SIZE, words[3]),
                matching(WORD, words[4]).intern(),
                new StoredObject(
                        Pack.FOLDER + matching(ObjectStore.NAME, words[1]),
                        upTo(Pack.maxStoredSize(Pack.MAX_SIZE), words[5]),
                        matching(WORD, words[6])));
    }

    private static PartitionNotes notes(String[] words, Contents known) {
        return new PartitionNotes(
                Long.parseLong(words[2]),
                Long.parseLong(words[3]),
                Long.parseLong(words[4]),
                Stream.of(words)
                        .skip(5)
                        .map(gap -> gap.split(":", 3))
                        .map(parts -> new Gap(
                                new OffsetRange(Long.parseLong(parts[0]), Long.parseLong(parts[1])),
                                Gap.Cause.valueOf(parts[2])))
                        .toList(),
                known.partitions().getOrDefault(words[1], PartitionNotes.NONE).details());
    }

    private static RemoteFile file(String[] words, Contents known) {
        List<Extent> extents = new ArrayList<>();
        for (int i = 3; i < words.length; i++) {
            String[] parts = words[i].split(":", 5);
            require(known.packs().containsKey(parts[0]));
            int size = known.pack(parts[0]).size();
            int position = upTo(size, parts[1]);
            int length = upTo(size - position, parts[2]);
            require(length > 0);
            extents.add(new Extent(
                    parts[0].intern(),
                    position,
                    length,
                    upTo(Integer.MAX_VALUE - length, parts[3]),
                    Integer.parseUnsignedInt(parts[4], 16)));
        }
        return new RemoteFile(Long.parseUnsignedLong(words[2], 16), List.copyOf(extents));
    }

    private void checkFormat() throws IOException {
        String[] words = next();
        require(words[0].equals("logreel-remote") && Long.parseLong(words[1]) > 0);
        if (Long.parseLong(words[1]) > ManifestWriter.FORMAT) {
            throw new RemoteException(
                    "%s has format version %s, and this release of Logreel reads version %d. Use a newer release."
                            .formatted(url, words[1], ManifestWriter.FORMAT));
        }
    }

    private String[] next() throws IOException {
        lineNumber++;
        StringBuilder line = new StringBuilder();
        for (int c = nextByte(); c != '\n'; c = nextByte()) {
            require(c >= ' ' && c <= '~' && line.length() < MAX_LINE_CHARS);
            line.append((char) c);
        }
        // By its length too, which is what an entry's ranges and gaps take.
        entries += 1 + line.length() / 200;
        if (entries > MAX_ENTRIES) {
            throw new RemoteException(
                    url
                            + " lists more files than fit in this heap. If the archive really has that many, allow more, as with LOGREEL_OPTS=-Xmx4g.");
        }
        return line.toString().split(" ", -1);
    }

    private int nextByte() throws IOException {
        if (position == filled) {
            position = 0;
            filled = in.read(buffer);
            if (filled <= 0) {
                throw new EOFException();
            }
        }
        return buffer[position++];
    }

    private <T> T checked(Workers.Job<T> part) throws RemoteException {
        try {
            return part.run();
        } catch (RemoteException e) {
            throw e;
        } catch (IOException e) {
            throw damage(e instanceof EOFException ? "it is cut short" : "it fails its checksum");
        } catch (IllegalArgumentException | IndexOutOfBoundsException e) {
            throw damage("line " + lineNumber + " is not what Logreel writes");
        }
    }

    private static String matching(Pattern pattern, String word) {
        require(pattern.matcher(word).matches());
        return word;
    }

    private static int upTo(long max, String word) {
        return (int) Objects.checkIndex(Long.parseLong(word), max + 1);
    }

    private static void require(boolean holds) {
        if (!holds) {
            throw new IllegalArgumentException();
        }
    }
}
