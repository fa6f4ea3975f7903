package io.logreel.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.examples.local.Checkout;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Comparator;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Takes commands out of the docs, so that tests run the very words that users will. */
final class DocsScript {
    private DocsScript() {}

    /** The shell blocks under a heading, with the examples' names and paths replaced. */
    static String script(String page, String heading, Map<String, Object> replacements) throws IOException {
        String text = Files.readString(Checkout.home().resolve("docs").resolve(page));
        assertThat(text).contains("# " + heading + "\n");
        String section = text.substring(text.indexOf("# " + heading + "\n")).split("\n##+ ")[0];
        String script = Pattern.compile("(?s)```sh\n(.*?)```")
                .matcher(section)
                .results()
                .map(block -> block.group(1))
                .collect(Collectors.joining());
        assertThat(script).isNotBlank();
        Pattern names = Pattern.compile(replacements.keySet().stream()
                .sorted(Comparator.reverseOrder())
                .map(Pattern::quote)
                .collect(Collectors.joining("|")));
        return "PATH='" + Checkout.home().resolve("bin") + "':$PATH\n"
                + names.matcher(script)
                        .replaceAll(name -> Matcher.quoteReplacement("'" + replacements.get(name.group()) + "'"));
    }
}
