//! HTML for the cells of a notebook.

/// Links within a page that has no address would load the notebook into its frame. The page tells its height,
/// since the sandbox hides it.
const IN_FRAME: &str = r#"<base href="about:srcdoc">
<style>body { padding: 0 16px 16px; } header { padding-top: 8px; } .brand { display: none; }</style>
<script>
addEventListener("load", () => new ResizeObserver(() => parent.postMessage(document.documentElement.offsetHeight, "*")).observe(document.body));
</script>
</head>"#;

const FIT_TO_PAGE: &str = "window.addEventListener('message', (event) => { \
    if (event.source === this.contentWindow) this.style.height = Math.min(event.data + 2, 900) + 'px'; })";

/// A frame keeps the styles and scripts of the page and of the notebook apart.
pub fn frame(page: &str) -> String {
    format!(
        "<iframe title=\"flowtwin\" sandbox=\"allow-scripts\" onload=\"{FIT_TO_PAGE}\" \
         style=\"width:100%;height:900px;border:0;background:#fff\" srcdoc=\"{}\"></iframe>",
        escaped(&page.replacen("</head>", IN_FRAME, 1))
    )
}

pub fn progress_bar(label: &str, steps: Option<(u64, u64)>) -> String {
    let value = steps.map(|(done, steps)| format!(" value=\"{done}\" max=\"{steps}\"")).unwrap_or_default();
    format!("<progress{value}></progress> {}", escaped(label))
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('"', "&quot;").replace('<', "&lt;").replace('>', "&gt;")
}
