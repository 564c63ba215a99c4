//! Bytes to text, whatever the encoding that a file was saved in.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::bufread::GzDecoder;

use crate::findings::Findings;
use crate::limits;

/// The first bytes of a stream, and the whole of it.
pub(crate) fn peek(
    mut stream: impl Read + 'static,
    count: usize,
) -> io::Result<(Vec<u8>, Box<dyn Read>)> {
    let mut start = Vec::new();
    (&mut stream).take(count as u64).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(stream))))
}

/// The members of a gzip file, one after another. Tape and block transfers pad the last with zeros.
struct Members<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for Members<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(mut member) = self.0.take() {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                self.0 = Some(member);
                return Ok(count);
            }
            let mut rest = member.into_inner();
            while let zeros @ 1.. = rest.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
                rest.consume(zeros);
            }
            self.0 = (!rest.fill_buf()?.is_empty()).then(|| GzDecoder::new(rest));
        }
        Ok(0)
    }
}

/// A file's bytes: unpacked, without a byte-order mark, and with UTF-16 turned into UTF-8.
pub(crate) fn open(path: &Path) -> io::Result<Box<dyn Read>> {
    let (mut start, mut bytes) = peek(File::open(path)?, 4)?;
    if start.starts_with(&[0x1f, 0x8b]) {
        (start, bytes) = peek(Members(Some(GzDecoder::new(BufReader::new(bytes)))), 4)?;
    }
    let unmarked: Option<&'static Encoding> = match start[..] {
        [1..=127, 0, 1..=127, 0] => Some(UTF_16LE),
        [0, 1..=127, 0, 1..=127] => Some(UTF_16BE),
        _ => None,
    };
    let mut decoder = DecodeReaderBytesBuilder::new();
    decoder.encoding(unmarked).utf8_passthru(true).strip_bom(true);
    Ok(Box::new(decoder.build(bytes)))
}

/// Bytes that are not UTF-8 are taken as Windows-1252, which is what Excel and Notepad write.
#[inline]
pub(crate) fn decode(bytes: &[u8]) -> std::borrow::Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => mixed(bytes).into(),
    }
}

/// Byte by byte, so that a stray one does not garble the UTF-8 around it.
#[cold]
fn mixed(bytes: &[u8]) -> String {
    let parts = bytes.utf8_chunks().flat_map(|chunk| {
        [chunk.valid().into(), WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0]
    });
    parts.collect()
}

/// The whole of a small file.
pub(crate) fn read(path: &Path, findings: &Findings) -> Option<String> {
    findings.sources.borrow_mut().open(path);
    if let Some(bytes) = findings.supplied(path) {
        return Some(decode(&bytes).into_owned());
    }
    let mut bytes = Vec::new();
    match open(path)
        .and_then(|file| file.take(limits::WHOLE_FILE_BYTES + 1).read_to_end(&mut bytes))
    {
        Err(error) => findings.file_fault(path, format!("cannot be read: {error}")),
        Ok(size) if size as u64 > limits::WHOLE_FILE_BYTES => {
            let limit = limits::WHOLE_FILE_BYTES >> 20;
            findings.file_fault(path, format!("is larger than the limit of {limit} MB"));
        }
        Ok(_) => return Some(decode(&bytes).replace("\r\n", "\n").replace('\r', "\n")),
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_stray_byte_leaves_the_rest_as_it_was() {
        assert_eq!(super::decode(b"Zo\xc3\xab \x96 Ren\xe9e"), "Zoë – Renée");
        assert_eq!(super::decode(b"\xc9\xe9\x80"), "Éé€");
    }
}
