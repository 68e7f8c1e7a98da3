//! Bytes as people save them, to text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::limits;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    #[error("it is larger than {} MiB, the limit for a source text", limits::SOURCE_BYTES / limits::MIB)]
    TooLarge,
    #[error("it is {0}, not plain text; copy its text into a text file")]
    Format(&'static str),
}

const SIGNATURES: [(&[u8], &str); 9] = [
    (b"%PDF-", "a PDF document"),
    (b"PK\x03\x04", "a ZIP archive or an office document"),
    (b"\xd0\xcf\x11\xe0", "an office document"),
    (b"{\\rtf", "a rich text (RTF) document"),
    (b"\x89PNG", "a PNG image"),
    (b"\xff\xd8\xff", "a JPEG image"),
    (b"\x1f\x8b", "a gzip archive"),
    (b"\xff\xfe\0\0", "UTF-32"),
    (b"\0\0\xfe\xff", "UTF-32"),
];

pub fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    if let Some((_, format)) = SIGNATURES.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(DecodeError::Format(format));
    }
    if bytes.len() > limits::SOURCE_BYTES {
        return Err(DecodeError::TooLarge);
    }
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let (text, _) = encoding.decode_without_bom_handling(&bytes[mark..]);
    // A count that fits a byte is taken many bytes at a time.
    let controls_in = |chunk: &[u8]| chunk.iter().map(|byte| u8::from(matches!(byte, 1..=8 | 14..=31))).sum::<u8>();
    let controls: usize = text.as_bytes().chunks(128).map(|chunk| usize::from(controls_in(chunk))).sum();
    if text.contains('\0') || (controls > 16 && controls > text.len() / 20) {
        return Err(DecodeError::Format("a binary file"));
    }
    Ok(text.into_owned())
}

/// Whether bytes are mostly UTF-8. Windows-1252 hardly ever forms that by chance, so a stray byte counts for little.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut sequences, mut strays) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sequences += chunk.valid().bytes().filter(|&byte| byte >= 0xc0).count();
        strays += usize::from(!chunk.invalid().is_empty());
    }
    sequences >= strays
}

/// The encoding of bytes with no mark. Programs are mostly ASCII, which in UTF-16 makes every other byte zero.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let zeros = |parity| bytes.iter().skip(parity).step_by(2).take(512).filter(|&&byte| byte == 0).count();
    let most = (bytes.len() / 2).min(512) / 2;
    match (zeros(0) > most, zeros(1) > most) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ if bytes.is_ascii() || is_mostly_utf8(bytes) => UTF_8,
        _ => WINDOWS_1252,
    }
}
