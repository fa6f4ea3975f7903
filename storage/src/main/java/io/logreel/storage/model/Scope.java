package io.logreel.storage.model;

/** Chooses partitions by name alone, so that it works where metadata is damaged. */
public interface Scope {
    Scope ALL = (topic, generation) -> true;

    boolean includes(String topic, int generation);

    default boolean includesPartition(int number) {
        return true;
    }
}
