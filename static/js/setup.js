// Proposes the browser's time zone.

const zones = document.querySelector("[name=time_zone]");
const local = Intl.DateTimeFormat().resolvedOptions().timeZone;
if ([...zones.options].some((option) => option.value === local)) zones.value = local;
