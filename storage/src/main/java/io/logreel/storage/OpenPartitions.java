package io.logreel.storage;

import io.logreel.storage.model.WriterOptions;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** The partitions that one writer has open. Their unfinished changesets share half of its buffer. */
final class OpenPartitions {
    private final WritePipeline pipeline;
    private final long bufferBytes;
    private final Set<PartitionBuffer> partitions = new LinkedHashSet<>();
    private boolean closed;

    OpenPartitions(WritePipeline pipeline, WriterOptions options) {
        this.pipeline = pipeline;
        this.bufferBytes = options.bufferBytes();
    }

    synchronized void add(PartitionBuffer partition) {
        if (closed) {
            throw new IllegalStateException("The writer is closed");
        }
        partitions.add(partition);
    }

    synchronized void remove(PartitionBuffer partition) {
        partitions.remove(partition);
    }

    synchronized List<PartitionBuffer> list() {
        return List.copyOf(partitions);
    }

    synchronized void refuseMore() {
        closed = true;
    }

    /** When the unfinished changesets are too large together, the larger ones go to disk early. */
    void flushIfFull() {
        if (pipeline.bufferedBytes() > bufferBytes / 2) {
            List<PartitionBuffer> all = list();
            for (PartitionBuffer partition : all) {
                if (partition.bufferedBytes() > bufferBytes / 4 / all.size()) {
                    partition.flush();
                }
            }
        }
    }
}
