package io.logreel.remote.format;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.logreel.remote.store.DamagedObjectException;
import java.io.ByteArrayOutputStream;
import java.lang.ref.SoftReference;
import java.util.Arrays;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.zip.DataFormatException;
import java.util.zip.Inflater;

/**
 * The changes of one or more versions: for each folder, in order, the line {@code folder ID} and its {@link FolderDiff}. It is
 * several files of gzip in a row, and is held as it is stored, so that a reader inflates only the pages that it needs. Safe
 * for several threads.
 */
public final class Layer {
    static final int MAX_FOLDERS = 4_000_000;

    private static final String FOLDER = "folder ";
    private static final int PAGE_CHARS = 32 << 10;
    private static final int MAX_PAGE_BYTES = 16 << 20;
    private static final int GZIP_HEADER_BYTES = 10;
    private static final int GZIP_TRAILER_BYTES = 8;

    /** Takes the folders in order. */
    public static final class Builder {
        private final ByteArrayOutputStream stored = new ByteArrayOutputStream();
        private final StringBuilder page = new StringBuilder();

        public void add(String id, String diff) {
            if (!diff.isEmpty()) {
                page.append(FOLDER).append(id).append('\n').append(diff);
            }
            if (page.length() >= PAGE_CHARS) {
                endPage();
            }
        }

        public byte[] toBytes() {
            if (!page.isEmpty() || stored.size() == 0) {
                endPage();
            }
            return stored.toByteArray();
        }

        private void endPage() {
            stored.writeBytes(Lines.gzip(page));
            page.setLength(0);
        }
    }

    private static final class Page {
        private final int position;
        private int end;
        private volatile SoftReference<NavigableMap<String, String>> diffs = new SoftReference<>(null);

        Page(int position) {
            this.position = position;
        }
    }

    private final String url;
    private final Optional<StoredObject> object;
    private final byte[] stored;

    /** By their first folders. */
    private final NavigableMap<String, Page> pages = new TreeMap<>();

    private final Set<String> roots = new TreeSet<>();
    private final Set<String> topics = new TreeSet<>();

    private Layer(String url, Optional<StoredObject> object, byte[] stored) {
        this.url = url;
        this.object = object;
        this.stored = stored;
    }

    /** @param object empty if it is only in memory */
    public static Layer parse(String url, Optional<StoredObject> object, byte[] stored) throws DamagedObjectException {
        Layer layer = new Layer(url, object, stored);
        String last = "";
        long folders = 0;
        for (int position = 0; position < stored.length; ) {
            Page page = new Page(position);
            NavigableMap<String, String> diffs = layer.inflate(page);
            folders += diffs.size();
            if (!diffs.isEmpty()) {
                if (diffs.firstKey().compareTo(last) <= 0 || folders > MAX_FOLDERS) {
                    throw FolderParser.malformed(url);
                }
                last = diffs.lastKey();
                layer.pages.put(diffs.firstKey(), page);
            }
            diffs.forEach(layer::noteKind);
            position = page.end;
        }
        return layer;
    }

    public Optional<StoredObject> object() {
        return object;
    }

    public int size() {
        return stored.length;
    }

    Folder applyTo(Folder before, String id) throws DamagedObjectException {
        Map.Entry<String, Page> page = pages.floorEntry(id);
        String diff = page == null ? null : diffsOf(page.getValue()).get(id);
        return diff == null ? before : FolderParser.apply(before, diff, url);
    }

    void addIdsTo(Set<String> ids) throws DamagedObjectException {
        for (Page page : pages.values()) {
            ids.addAll(diffsOf(page).keySet());
        }
    }

    Set<String> roots() {
        return roots;
    }

    Set<String> topics() {
        return topics;
    }

    private void noteKind(String id, String diff) {
        if (diff.contains("file topic.json,")) {
            topics.add(id);
        } else if (diff.contains("file archive.json,")) {
            roots.add(id);
        }
    }

    private NavigableMap<String, String> diffsOf(Page page) throws DamagedObjectException {
        NavigableMap<String, String> diffs = page.diffs.get();
        if (diffs == null) {
            diffs = inflate(page);
            page.diffs = new SoftReference<>(diffs);
        }
        return diffs;
    }

    /** The manifest has the SHA-256 of it all, so gzip's checksum is not needed. */
    private NavigableMap<String, String> inflate(Page page) throws DamagedObjectException {
        Inflater inflater = new Inflater(true);
        try {
            inflater.setInput(
                    stored, page.position + GZIP_HEADER_BYTES, stored.length - page.position - GZIP_HEADER_BYTES);
            byte[] text = new byte[2 * PAGE_CHARS];
            int length = 0;
            while (!inflater.finished()) {
                Lines.require(!inflater.needsInput() && !inflater.needsDictionary() && length < MAX_PAGE_BYTES);
                text = length < text.length ? text : Arrays.copyOf(text, 2 * length);
                length += inflater.inflate(text, length, text.length - length);
            }
            page.end = stored.length - inflater.getRemaining() + GZIP_TRAILER_BYTES;
            return split(new String(text, 0, length, US_ASCII));
        } catch (DataFormatException | IllegalArgumentException | IndexOutOfBoundsException e) {
            throw FolderParser.malformed(url);
        } finally {
            inflater.end();
        }
    }

    private static NavigableMap<String, String> split(String text) {
        NavigableMap<String, String> diffs = new TreeMap<>();
        for (int position = 0; position < text.length(); ) {
            int first = text.indexOf('\n', position);
            int next = text.indexOf("\n" + FOLDER, first);
            int end = next < 0 ? text.length() : next + 1;
            Lines.require(text.startsWith(FOLDER, position));
            diffs.put(
                    Lines.matching(FolderParser.ID, text.substring(position + FOLDER.length(), first)),
                    text.substring(first + 1, end));
            position = end;
        }
        return diffs;
    }
}
