(() => {
  const config = JSON.parse(document.getElementById("jupyter-config-data").textContent);
  const kernel = `${config.baseUrl}api/kernels/${config.kernelId}`;
  const xsrf = () => document.cookie.match(/\b_xsrf=([^;]*)/)?.[1] ?? "";

  // The theme is part of the address, so links within the course pass it on.
  const dark = document.body.dataset.jpThemeLight === "false";
  const themed = (address, theme) => {
    const url = new URL(address);
    url.searchParams.set("theme", theme);
    return url.href;
  };
  const toggle = document.getElementById("siduhr-theme");
  toggle.textContent = dark ? "Light theme" : "Dark theme";
  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[href]");
    if (link === toggle) link.href = themed(location.href, dark ? "light" : "dark");
    else if (dark && link?.origin === location.origin && !link.hash) link.href = themed(link.href, "dark");
  }, true);

  // Voilà ends the kernel only on "beforeunload", which phones skip, and only once it has loaded.
  const goodbye = () => {
    const form = new FormData();
    form.append("_xsrf", xsrf());
    navigator.sendBeacon(`${config.baseUrl}voila/api/shutdown/${config.kernelId}`, form);
  };
  let ended = false;
  addEventListener("beforeunload", () => (ended = Boolean(window.jupyterapp?.widgetManager)));
  addEventListener("pagehide", () => ended || goodbye());
  addEventListener("pageshow", (event) => event.persisted && location.reload());

  // Voilà says nothing when its kernel is gone, and the sliders would just stop working.
  const banner = document.getElementById("siduhr-lost");
  setInterval(async () => {
    const headers = { "X-XSRFToken": xsrf() }; // a hub wants it even for a GET
    const status = await fetch(kernel, { headers }).then((reply) => reply.status, () => 0);
    const connection = window.jupyterapp?.widgetManager?.kernel;
    // After a few minutes offline, the page's own attempts to reconnect have run out.
    if (status === 200 && connection?.connectionStatus === "disconnected") connection.reconnect();
    banner.hidden = status === 200;
    banner.textContent = status
      ? "This page has lost its calculator, so the controls no longer answer. Reload to go on."
      : "The server cannot be reached. The controls will answer again when the connection is back.";
  }, 10_000);
})();
