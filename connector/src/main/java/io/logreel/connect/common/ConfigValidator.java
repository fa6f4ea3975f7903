package io.logreel.connect.common;

import io.logreel.core.Parse;
import io.logreel.core.Spelling;
import io.logreel.storage.text.Printable;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.kafka.common.config.Config;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.config.ConfigValue;

/** Gathers what is wrong with a connector's configuration, key by key. */
public final class ConfigValidator {
    private static final Pattern CONNECTS_OWN = Pattern.compile(
            "name|topics(\\.regex)?|transforms|predicates|(connector|tasks?|errors|config|transforms|predicates|transaction|offsets|openlineage"
                    + "|(key|value|header)\\.converter|(consumer|producer|admin)\\.override|topic\\.creation|exactly\\.once)(\\..*)?");

    private final List<Setting<?>> settings;
    private final Map<String, String> config;
    private final Map<String, List<String>> problems = new LinkedHashMap<>();

    /** Begins by checking each of the settings, and looking for keys that were meant to be one. */
    public ConfigValidator(List<Setting<?>> settings, Map<String, String> config) {
        this.settings = settings;
        this.config = config;
        settings.forEach(this::value);
        List<String> keys = settings.stream().map(Setting::key).toList();
        for (String key : config.keySet()) {
            if (!keys.contains(key) && !CONNECTS_OWN.matcher(key).matches()) {
                adviceOnUnknown(key, keys)
                        .ifPresent(advice -> refuse(key, "Logreel has no setting " + Printable.quote(key) + advice));
            }
        }
    }

    /** Empty for a key that may be someone else's. One that is ignored under {@code remote.} can cost the encryption. */
    private static Optional<String> adviceOnUnknown(String key, List<String> keys) {
        return Spelling.nearMiss(key, keys)
                .or(() ->
                        keys.stream().filter(ours -> key.startsWith(ours + ".")).findFirst())
                .map(ours -> "; did you mean '" + ours + "'?")
                .or(() -> isRemoteKey(key)
                        ? Optional.of(keys.stream()
                                .filter(ConfigValidator::isRemoteKey)
                                .collect(Collectors.joining(", ", " on this connector. It has ", ".")))
                        : Optional.empty());
    }

    private static boolean isRemoteKey(String key) {
        return Parse.word(key).startsWith("remote.");
    }

    /** A line of JSON to put in a message. */
    public static String line(String key, Object value) {
        return "\"" + key + "\": \"" + value + "\"";
    }

    /** Empty if it has none, or a bad one, which is then a problem. */
    public <T> Optional<T> value(Setting<T> setting) {
        try {
            return setting.required() ? Optional.of(setting.get(config)) : setting.find(config);
        } catch (IllegalArgumentException e) {
            refuse(setting.key(), setting.key() + ": " + e.getMessage());
            return Optional.empty();
        }
    }

    /** The value of any key, trimmed and in lower case. */
    public Optional<String> word(String key) {
        return Setting.text(config, key).map(Parse::word);
    }

    /** The connector's keys for a remote that have a value. */
    List<String> givenRemoteKeys() {
        return settings.stream()
                .map(Setting::key)
                .filter(key -> isRemoteKey(key) && word(key).isPresent())
                .toList();
    }

    public void refuse(String key, String message) {
        List<String> messages = problems.computeIfAbsent(key, any -> new ArrayList<>());
        if (!messages.contains(message)) {
            messages.add(message);
        }
    }

    public boolean isClean() {
        return problems.isEmpty();
    }

    /** For {@code validate}. It echoes only our own settings' values, since others may be secrets. */
    public Config toConfig() {
        Map<String, ConfigValue> values = new LinkedHashMap<>();
        for (Setting<?> setting : settings) {
            ConfigValue value = new ConfigValue(setting.key());
            value.value(
                    setting.secret()
                            ? null
                            : Setting.text(config, setting.key()).orElse(setting.defaultText()));
            values.put(setting.key(), value);
        }
        problems.forEach(
                (key, messages) -> messages.forEach(values.computeIfAbsent(key, ConfigValue::new)::addErrorMessage));
        return new Config(List.copyOf(values.values()));
    }

    /** For {@code start}, as a stored configuration is not validated again. */
    public void throwIfRefused() {
        if (!isClean()) {
            throw new ConfigException(
                    problems.values().stream().flatMap(List::stream).collect(Collectors.joining(" ")));
        }
    }
}
