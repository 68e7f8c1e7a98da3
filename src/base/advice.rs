//! A way forward, in words that the reader can follow where they are.

/// Where natsem is used, which decides how advice is worded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FrontEnd {
    CommandLine,
    /// The REPL or the full-screen view.
    Prompt,
    /// The playground, which has fields and tabs in place of options.
    Page,
}

impl FrontEnd {
    pub fn words<'a>(self, usual: &'a str, on_a_page: &'a str) -> &'a str {
        if self == FrontEnd::Page { on_a_page } else { usual }
    }
}

/// The help of a diagnostic, which is made before its front end is known.
#[derive(Clone, Debug)]
pub struct Advice {
    usual: String,
    on_a_page: Option<String>,
}

impl Advice {
    pub fn or_on_a_page(usual: impl Into<String>, on_a_page: impl Into<String>) -> Advice {
        Advice { usual: usual.into(), on_a_page: Some(on_a_page.into()) }
    }

    pub fn at(&self, front: FrontEnd) -> &str {
        front.words(&self.usual, self.on_a_page.as_ref().unwrap_or(&self.usual))
    }
}

impl<T: Into<String>> From<T> for Advice {
    fn from(usual: T) -> Advice {
        Advice { usual: usual.into(), on_a_page: None }
    }
}
