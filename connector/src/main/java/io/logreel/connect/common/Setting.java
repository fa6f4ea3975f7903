package io.logreel.connect.common;

import io.logreel.core.Parse;
import io.logreel.storage.model.InvalidInputException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.config.types.Password;
import org.jspecify.annotations.Nullable;

/**
 * One of our config keys, with its parser. A blank value counts as none.
 *
 * @param defaultText null if there is no default
 */
public record Setting<T>(
        String key,
        boolean required,
        @Nullable String defaultText,
        Function<String, T> parser,
        String doc,
        boolean secret) {
    public static <T> Setting<T> required(String key, Function<String, T> parser, String doc) {
        return new Setting<>(key, true, null, parser, doc, false);
    }

    public static <T> Setting<T> optional(String key, Function<String, T> parser, String doc) {
        return new Setting<>(key, false, null, parser, doc, false);
    }

    public static <T> Setting<T> withDefault(String key, String defaultText, Function<String, T> parser, String doc) {
        return new Setting<>(key, false, defaultText, parser, doc, false);
    }

    /** Its value is never shown, so its parser must not quote a secret. */
    public static <T> Setting<T> secret(String key, Function<String, T> parser, String doc) {
        return new Setting<>(key, false, null, parser, doc, true);
    }

    /** All are strings to Connect, whose own types know no units and are strict about case. */
    public static ConfigDef define(List<Setting<?>> settings) {
        ConfigDef definition = new ConfigDef();
        for (Setting<?> setting : settings) {
            definition.define(
                    setting.key,
                    setting.secret ? ConfigDef.Type.PASSWORD : ConfigDef.Type.STRING,
                    setting.required ? ConfigDef.NO_DEFAULT_VALUE : setting.defaultText,
                    (key, value) -> setting.check(value instanceof Password hidden ? hidden.value() : (String) value),
                    setting.required ? ConfigDef.Importance.HIGH : ConfigDef.Importance.MEDIUM,
                    setting.doc);
        }
        return definition;
    }

    /** The value of any key, ours or not, trimmed; empty if it is blank. */
    public static Optional<String> text(Map<String, String> config, String key) {
        return Optional.ofNullable(config.get(key)).map(Parse::trim).filter(text -> !text.isEmpty());
    }

    public Optional<T> find(Map<String, String> config) {
        return text(config, key).or(() -> Optional.ofNullable(defaultText)).map(parser);
    }

    public T get(Map<String, String> config) {
        return find(config)
                .orElseThrow(() ->
                        new InvalidInputException("This setting is required. Add \"" + key + "\": \"...\". " + doc));
    }

    private void check(@Nullable String value) {
        try {
            if (value != null && find(Map.of(key, value)).isEmpty() && required) {
                throw new ConfigException(key, value, "It must not be blank.");
            }
        } catch (IllegalArgumentException e) {
            throw new ConfigException(key + ": " + e.getMessage());
        }
    }
}
