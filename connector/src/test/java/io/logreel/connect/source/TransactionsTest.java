package io.logreel.connect.source;

import static org.assertj.core.api.Assertions.assertThat;

import org.apache.kafka.connect.source.SourceRecord;
import org.apache.kafka.connect.source.TransactionContext;
import org.junit.jupiter.api.Test;

class TransactionsTest implements TransactionContext {
    private int commits;

    @Test
    void aTransactionEndsAtItsBoundOnBytesAndNoneIsEmpty() {
        Transactions transactions = new Transactions(this, 1);
        transactions.add(256 << 20);
        transactions.commitIfDue(false);
        assertThat(commits).isEqualTo(1);
        transactions.commitIfDue(true);
        assertThat(commits).isEqualTo(1);
    }

    @Test
    void manyTasksShareTheBoundOnRecords() {
        Transactions transactions =
                new Transactions(this, (int) (Runtime.getRuntime().maxMemory() / 8 / 400));
        transactions.add(0);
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
