package io.logreel.connect.common;

import static java.util.Objects.requireNonNull;

import java.lang.management.ManagementFactory;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.Stream;
import javax.management.Attribute;
import javax.management.AttributeList;
import javax.management.AttributeNotFoundException;
import javax.management.DynamicMBean;
import javax.management.JMException;
import javax.management.MBeanAttributeInfo;
import javax.management.MBeanInfo;
import javax.management.MBeanServer;
import javax.management.MalformedObjectNameException;
import javax.management.ObjectName;
import javax.management.ReflectionException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A JMX bean whose attributes are read when they are asked for, on the asker's thread. */
public final class Gauges implements DynamicMBean, AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Gauges.class);
    private static final MBeanServer SERVER = ManagementFactory.getPlatformMBeanServer();

    /** A task can outlive its replacement's start, and must not then take away the new one's bean. */
    private static final Map<ObjectName, Gauges> OWNERS = new HashMap<>();

    private final ObjectName name;
    private final Map<String, Supplier<Number>> attributes;

    private Gauges(ObjectName name, Map<String, Supplier<Number>> attributes) {
        this.name = name;
        this.attributes = new TreeMap<>(attributes);
    }

    /** @param labels names and values in turn */
    public static Gauges register(String type, List<Object> labels, Map<String, Supplier<Number>> attributes) {
        StringBuilder text = new StringBuilder("io.logreel:type=" + type);
        for (int i = 0; i < labels.size(); i += 2) {
            text.append(',')
                    .append(labels.get(i))
                    .append('=')
                    .append(ObjectName.quote(labels.get(i + 1).toString()));
        }
        Gauges gauges;
        try {
            gauges = new Gauges(new ObjectName(text.toString()), attributes);
        } catch (MalformedObjectNameException e) {
            throw new IllegalArgumentException(e);
        }
        gauges.publish();
        return gauges;
    }

    @Override
    public void close() {
        synchronized (OWNERS) {
            try {
                if (OWNERS.remove(name, this)) {
                    SERVER.unregisterMBean(name);
                }
            } catch (JMException e) {
                LOG.debug("{} was gone already", name, e);
            }
        }
    }

    @Override
    public Object getAttribute(String attribute) throws AttributeNotFoundException {
        return Optional.ofNullable(attributes.get(attribute))
                .orElseThrow(() -> new AttributeNotFoundException(attribute))
                .get()
                .doubleValue();
    }

    @Override
    public AttributeList getAttributes(String[] names) {
        return new AttributeList(Stream.of(names)
                .filter(attributes::containsKey)
                .map(each -> new Attribute(
                        each, requireNonNull(attributes.get(each)).get().doubleValue()))
                .toList());
    }

    @Override
    public MBeanInfo getMBeanInfo() {
        return new MBeanInfo(
                Gauges.class.getName(),
                "",
                attributes.keySet().stream()
                        .map(each -> new MBeanAttributeInfo(each, "double", "", true, false, false))
                        .toArray(MBeanAttributeInfo[]::new),
                null,
                null,
                null);
    }

    @Override
    public void setAttribute(Attribute attribute) throws AttributeNotFoundException {
        throw new AttributeNotFoundException(attribute.getName() + " is read-only");
    }

    @Override
    public AttributeList setAttributes(AttributeList list) {
        return new AttributeList();
    }

    @Override
    public Object invoke(String action, Object[] arguments, String[] signature) throws ReflectionException {
        throw new ReflectionException(new NoSuchMethodException(action));
    }

    private void publish() {
        synchronized (OWNERS) {
            try {
                if (SERVER.isRegistered(name)) {
                    SERVER.unregisterMBean(name);
                }
                SERVER.registerMBean(this, name);
                OWNERS.put(name, this);
            } catch (JMException e) {
                LOG.warn("Cannot publish the metrics {}: {}", name, e.toString());
            }
        }
    }
}
