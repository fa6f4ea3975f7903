package io.logreel.storage.model;

/** So many records, which lie roughly between two timestamps, both inclusive. */
public record TimeSpan(long from, long to, long records) {}
