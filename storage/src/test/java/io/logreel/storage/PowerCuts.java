package io.logreel.storage;

import java.nio.file.Path;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.Random;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/** Cuts the power at every step that a piece of work takes on a simulated disk, in several ways each time. */
final class PowerCuts implements SimulatedDisk.Listener {
    interface Check {
        void run(SimulatedDisk survivor) throws Exception;
    }

    private final SimulatedDisk disk;
    private final Check check;
    private final int randomCuts;
    private final Random random = new Random(1);
    private final Set<String> syncSites = new LinkedHashSet<>();

    /** Where little is unsynced, most ways of cutting leave the same disk. */
    private final Set<Object> checkedInThisCut = new HashSet<>();

    private String droppedSite = "";
    private AssertionError violation;
    private int steps;

    PowerCuts(SimulatedDisk disk, int randomCuts, Check check) {
        this.disk = disk;
        this.check = check;
        this.randomCuts = randomCuts;
        disk.listen(this);
    }

    /** Makes every sync from this place in the code do nothing. */
    PowerCuts dropping(String site) {
        droppedSite = site;
        return this;
    }

    /** The places in the code that have synced. */
    Set<String> syncSites() {
        return syncSites;
    }

    int steps() {
        return steps;
    }

    @Override
    public boolean before(SimulatedDisk.Call call, Path path) {
        if (call.changesDisk()) {
            steps++;
            cut("before step " + steps + ", " + call + " " + path);
        }
        if (!call.isSync()) {
            return true;
        }
        String site = site(call, path);
        syncSites.add(site);
        return !site.equals(droppedSite);
    }

    /** Cuts once more, and throws the first violation. Kept until now, as the writer would swallow it. */
    void finish() {
        cut("at the end");
        if (violation != null) {
            throw violation;
        }
    }

    void cut(String when) {
        checkedInThisCut.clear();
        SimulatedDisk.Fate[] fates = SimulatedDisk.Fate.values();
        for (SimulatedDisk.Fate fate : fates) {
            check(when + ", blocks " + fate, () -> fate, () -> true);
        }
        check(when + ", all lost", () -> SimulatedDisk.Fate.LOST, () -> false);
        for (int i = 0; i < randomCuts; i++) {
            check(when + ", at random", () -> fates[random.nextInt(fates.length)], random::nextBoolean);
        }
    }

    private void check(String how, Supplier<SimulatedDisk.Fate> blocks, BooleanSupplier entries) {
        try {
            SimulatedDisk survivor = violation == null ? disk.afterPowerCut(blocks, entries) : null;
            if (survivor != null && checkedInThisCut.add(survivor.contents())) {
                check.run(survivor);
            }
        } catch (Exception | AssertionError e) {
            violation = new AssertionError("Power cut " + how + ": " + e.getMessage(), e);
        }
    }

    /** The kind of file, and the nearest line of the writing code that is more than a pass-through. */
    private static String site(SimulatedDisk.Call call, Path path) {
        String caller = StackWalker.getInstance()
                .walk(frames -> frames.filter(
                                frame -> !frame.getClassName()
                                        .matches(
                                                ".*\\.(PowerCuts|SimulatedDisk.*|.*Test.*|Disk|JsonFile|HeaderFile|PartitionState)"))
                        .map(frame -> frame.getFileName() + ":" + frame.getLineNumber())
                        .findFirst()
                        .orElseThrow());
        return call + " " + String.valueOf(path.getFileName()).replaceAll("[0-9]+|\\.[0-9a-f]{16}$", "") + " at "
                + caller;
    }
}
