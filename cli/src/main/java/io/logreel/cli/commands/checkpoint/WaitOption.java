package io.logreel.cli.commands.checkpoint;

import java.time.Duration;
import picocli.CommandLine.Option;

/** How long an exactly-once checkpoint waits. */
public final class WaitOption {
    @Option(
            names = "--max-wait",
            paramLabel = "DURATION",
            description = "How long an exactly-once checkpoint waits for open transactions to end; 10s by default.")
    private Duration maxWait = Duration.ofSeconds(10);

    public Duration maxWait() {
        return maxWait;
    }
}
