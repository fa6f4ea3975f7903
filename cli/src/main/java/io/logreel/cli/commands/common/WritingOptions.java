package io.logreel.cli.commands.common;

import io.logreel.storage.model.Compression;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.model.WriterOptions;
import picocli.CommandLine.Option;

/** How a command writes segments. */
public final class WritingOptions {
    @Option(names = "--compression", paramLabel = "CODEC", description = "zstd (the default), lz4 or none.")
    private Compression compression = WriterOptions.DEFAULTS.compression();

    @Option(
            names = "--compression-level",
            paramLabel = "N",
            description = "For zstd, from 1 (the default) to 19. Higher is smaller, and slower to write.")
    private Long level = 1L;

    @Option(
            names = "--changeset-bytes",
            paramLabel = "SIZE",
            converter = OptionConverters.Size.class,
            description = "How much is compressed as a unit; 256KiB by default.")
    private long changesetBytes = WriterOptions.DEFAULTS.changesetBytes();

    @Option(
            names = "--segment-bytes",
            paramLabel = "SIZE",
            converter = OptionConverters.Size.class,
            description = "The size that a segment stays within; 256MiB by default.")
    private long segmentBytes = WriterOptions.DEFAULTS.segmentBytes();

    public WriterOptions options() {
        if (level != 1 && compression != Compression.ZSTD) {
            throw new InvalidInputException("--compression-level goes only with zstd.");
        }
        return WriterOptions.DEFAULTS
                .withCompression(compression)
                .withCompressionLevel(level)
                .withChangesetBytes(changesetBytes)
                .withSegmentBytes(segmentBytes)
                .withBufferBytes(32 << 20);
    }
}
