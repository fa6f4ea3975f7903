package io.logreel.core.cluster;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.common.KafkaFuture;

/** Calls methods that Kafka's public client API has gained since the oldest release that the plugin is compiled against. */
final class NewerApi {
    private NewerApi() {}

    static boolean adminHas(String method) {
        return Stream.of(Admin.class.getMethods())
                .anyMatch(found -> found.getName().equals(method));
    }

    /** The public method of this name that takes so many arguments. What it throws is thrown as it is. */
    static Object call(Object target, String name, Object... arguments) {
        Method method = Stream.of((target instanceof Admin ? Admin.class : target.getClass()).getMethods())
                .filter(found -> found.getName().equals(name) && found.getParameterCount() == arguments.length)
                .findFirst()
                .orElseThrow(() -> new IllegalStateException(target.getClass().getName() + " has no method " + name));
        try {
            return method.invoke(target, arguments);
        } catch (InvocationTargetException e) {
            throw e.getCause() instanceof RuntimeException thrown ? thrown : new IllegalStateException(e.getCause());
        } catch (IllegalAccessException e) {
            throw new IllegalStateException("Cannot call " + method, e);
        }
    }

    static KafkaFuture<?> future(Object result, String name, Object... arguments) {
        return (KafkaFuture<?>) call(result, name, arguments);
    }

    /** An instance of a class in Admin's package. */
    static Object create(String simpleName) {
        try {
            return Class.forName(Admin.class.getPackageName() + "." + simpleName, true, Admin.class.getClassLoader())
                    .getConstructor()
                    .newInstance();
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException("Kafka's client has no usable " + simpleName, e);
        }
    }
}
