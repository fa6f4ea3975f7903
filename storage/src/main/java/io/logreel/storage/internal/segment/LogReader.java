package io.logreel.storage.internal.segment;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.internal.changeset.BatchHeader;
import io.logreel.storage.internal.changeset.ChangesetInflater;
import io.logreel.storage.internal.changeset.MalformedException;
import io.logreel.storage.internal.changeset.RecordDecoder;
import io.logreel.storage.internal.disk.ReadableFile;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.ReadMode;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Steps through the committed changesets of one log, and hands out none that fails a check. For one thread. */
public final class LogReader implements Closeable {
    public static final String FOREIGN = "its changesets are not the ones that its header committed";

    private static final int MIN_READ_BYTES = 32 << 10;

    private final ReadMode mode;
    private Segment segment;
    private @Nullable ReadableFile file;
    private boolean knownCurrent;

    /** A stretch of the log, so that small changesets share a read and a large one brings the next header along. */
    private byte[] window = {};

    private int windowPosition;
    private int windowLength;

    private Location next;
    private int position;
    private @Nullable BatchHeader changeset;

    /** Of all before {@code next}; null if reading did not begin at the start. */
    private @Nullable Extent walked = Extent.EMPTY;

    public LogReader(Segment segment, ReadMode mode) {
        this.segment = segment;
        this.mode = mode;
        this.next = Location.startOf(segment);
    }

    public Segment segment() {
        return segment;
    }

    /** Takes a later header of the same revision, and with it whatever was committed since. */
    public void extendTo(Segment later) {
        segment = later;
    }

    public void seek(Location location) {
        next = location;
        walked = location.position() == 0 ? Extent.EMPTY : null;
    }

    /** Moves to the next changeset, reading and checking all of it. */
    public boolean next() throws IOException {
        boolean found = step(true);
        if (found && !knownCurrent) {
            segment.checkCurrent();
            knownCurrent = true;
        }
        return found;
    }

    /** Moves on by headers alone. What they say is proven only once a walk from the start has reached the end. */
    public boolean nextHeader() throws IOException {
        return step(false);
    }

    public BatchHeader changeset() {
        return requireNonNull(changeset);
    }

    public int position() {
        return position;
    }

    /** The current changeset's number in the segment. */
    public int number() {
        return next.changeset() - 1;
    }

    /** Points the decoder at the records of the changeset that {@link #next} found. */
    public void inflate(ChangesetInflater inflater, RecordDecoder decoder) throws DamageException {
        try {
            inflater.inflate(changeset(), window, position - windowPosition, decoder);
        } catch (MalformedException e) {
            throw damage(e);
        }
    }

    /** Of the changeset that {@link #next} found. */
    public byte[] copyOfChangeset() {
        return Arrays.copyOfRange(
                window,
                position - windowPosition,
                position - windowPosition + changeset().size());
    }

    /** Likewise, good until it moves on. */
    ByteBuffer viewOfChangeset() {
        return ByteBuffer.wrap(window, position - windowPosition, changeset().size());
    }

    /** For a fault in the current changeset's records. */
    public DamageException damage(MalformedException fault) {
        return damage(position, fault, changeset().offsets());
    }

    @Override
    public void close() throws IOException {
        if (file != null) {
            file.close();
        }
    }

    /** What looks like damage may be a file that maintenance has replaced. */
    private boolean step(boolean whole) throws IOException {
        try {
            return advance(whole);
        } catch (DamageException e) {
            segment.checkCurrent();
            throw e;
        }
    }

    private boolean advance(boolean whole) throws IOException {
        SegmentHeader header = segment.header();
        if (next.position() >= header.log().length()) {
            if (walked != null && (!walked.equals(header.log()) || next.changeset() != header.changesets())) {
                throw new DamageException(segment.path(SegmentFile.LOG), FOREIGN, header.offsets());
            }
            return false;
        }
        BatchHeader found;
        try {
            found = readHeader(next.position(), whole ? MIN_READ_BYTES : 0);
            checkPlace(found);
            if (whole) {
                int start =
                        fill(next.position(), found.size(), Math.max(MIN_READ_BYTES - found.size(), BatchHeader.BYTES));
                found.checkCrc(window, start);
            }
        } catch (MalformedException e) {
            throw damage(next.position(), e, new OffsetRange(next.lowestOffset(), endOfDamage()));
        }
        changeset = found;
        position = next.position();
        next = new Location(next.changeset() + 1, position + found.size(), found.lastOffset() + 1);
        walked = walked == null ? null : walked.plus(found);
        return true;
    }

    private BatchHeader readHeader(int at, int readAhead) throws IOException, MalformedException {
        int start = fill(at, BatchHeader.BYTES, readAhead);
        BatchHeader found = BatchHeader.read(window, start);
        found.checkChangeset();
        return found;
    }

    private void checkPlace(BatchHeader found) throws MalformedException {
        SegmentHeader header = segment.header();
        if (found.baseOffset() < next.lowestOffset()
                || found.lastOffset() > header.records().lastOffset()) {
            throw new MalformedException("claims " + found.offsets() + ", which do not belong there");
        }
        if (next.changeset() >= header.changesets()
                || found.size() > header.log().length() - next.position()) {
            throw new MalformedException("reaches past the committed end");
        }
        if (next.position() == 0 && found.crc() != header.firstCrc()) {
            throw new MalformedException("is not the one that the segment's header committed");
        }
    }

    /** Where intact offsets begin again if the bad changeset's length still leads there, or else the segment's end. */
    private long endOfDamage() throws IOException {
        long end = segment.header().endOffset();
        try {
            long after = (long) next.position() + readHeader(next.position(), 0).size();
            long resumes = after < segment.header().log().length()
                    ? readHeader((int) after, 0).baseOffset()
                    : end;
            return resumes > next.lowestOffset() ? Math.min(resumes, end) : end;
        } catch (MalformedException e) {
            return end;
        }
    }

    /** Brings {@code length} committed bytes from position {@code at} into the window, and returns where they are. */
    private int fill(int at, int length, int readAhead) throws IOException, MalformedException {
        if (at >= windowPosition && (long) at + length <= (long) windowPosition + windowLength) {
            return at - windowPosition;
        }
        int wanted = Math.min(length + readAhead, segment.header().log().length() - at);
        if (wanted > window.length) {
            window = new byte[wanted + Math.min(wanted / 8, 1 << 20)];
        }
        windowLength = 0;
        windowPosition = at;
        windowLength = file().read(at, window, 0, wanted);
        if (windowLength < length) {
            throw new MalformedException("is cut off: the file has %d of its %d committed bytes"
                    .formatted(file().size(), segment.header().log().length()));
        }
        return 0;
    }

    private ReadableFile file() throws IOException {
        if (file == null) {
            try {
                file = segment.open(SegmentFile.LOG, mode);
            } catch (NoSuchFileException e) {
                throw new DamageException(
                        segment.path(SegmentFile.LOG),
                        "it is missing",
                        segment.header().offsets());
            }
        }
        return file;
    }

    private DamageException damage(int at, MalformedException fault, OffsetRange offsets) {
        return new DamageException(
                segment.path(SegmentFile.LOG), "the changeset at position " + at + " " + fault.problem(), offsets);
    }
}
