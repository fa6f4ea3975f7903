package io.logreel.storage.model;

/** Whether work that destroys records is done, or only worked out. */
public enum Mode {
    PLAN,
    EXECUTE
}
