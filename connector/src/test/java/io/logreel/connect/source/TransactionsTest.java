package io.logreel.connect.source;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.atomic.AtomicLong;
import org.apache.kafka.connect.source.SourceRecord;
import org.apache.kafka.connect.source.TransactionContext;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TransactionsTest implements TransactionContext {
    private int commits;

    @Test
    void aTransactionEndsAtItsBoundOnBytesAndNoneIsEmpty() {
        Transactions transactions = new Transactions(this, 64L << 30, 1, () -> 0);
        transactions.add(256 << 20);
        transactions.commitIfDue(false);
        assertThat(commits).isEqualTo(1);
        transactions.commitIfDue(true);
        assertThat(commits).isEqualTo(1);
    }

    /** Each task has one transaction open, and the heap has 256 MiB. */
    @ParameterizedTest
    @CsvSource({"1, 1000", "16, 1000", "16, 0", "4, 1000000"})
    void theOpenTransactionsOfAllTasksFitASmallHeap(int tasks, int recordBytes) {
        Transactions transactions = new Transactions(this, 256 << 20, tasks, () -> 0);
        long records = 0;
        for (; commits == 0 && records < 1_000_000; records++) {
            transactions.add(recordBytes);
            transactions.commitIfDue(false);
        }
        assertThat(tasks * records * (recordBytes + 300L)).isBetween(16L << 20, 48L << 20);
    }

    @Test
    void aSlowReplayCommitsWithinAFifthOfASecond() {
        AtomicLong nanos = new AtomicLong();
        Transactions transactions = new Transactions(this, 256 << 20, 1, nanos::get);
        transactions.add(1);
        nanos.set(150_000_000);
        transactions.commitIfDue(false);
        assertThat(commits).isZero();
        nanos.set(200_000_000);
        transactions.commitIfDue(false);
        assertThat(commits).isEqualTo(1);
    }

    @Override
    public void commitTransaction() {
        commits++;
    }

    @Override
    public void commitTransaction(SourceRecord record) {
        throw new UnsupportedOperationException();
    }

    @Override
    public void abortTransaction() {
        throw new UnsupportedOperationException();
    }

    @Override
    public void abortTransaction(SourceRecord record) {
        throw new UnsupportedOperationException();
    }
}
