//! The language-model client, against a server on loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::thread::{self, JoinHandle};

use serde_json::{Value, json};

use crate::english::model::is_loopback;
use crate::english::{Finding, LanguageModel, Link, ModelError};

const KEY: &str = "test-key-0123";

fn model(url: &str, changes: &[(&str, &str)]) -> LanguageModel {
    let defaults = [("UYPO_LLM_URL", url), ("UYPO_LLM_MODEL", "tiny"), ("UYPO_LLM_KEY", KEY)];
    let lookup =
        |name: &str| changes.iter().chain(&defaults).find(|pair| pair.0 == name).map(|pair| pair.1.into());
    LanguageModel::from_settings(lookup).unwrap()
}

/// Answers one request, waits for the client to hang up, and gives back the request's head and body.
fn serve(response: String) -> (String, JoinHandle<(String, Value)>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/v1", listener.local_addr().unwrap());
    let server = thread::spawn(move || {
        let mut stream = BufReader::new(listener.accept().unwrap().0);
        let mut head = String::new();
        while stream.read_line(&mut head).unwrap() > 2 {}
        let head = head.to_lowercase();
        let length = head.lines().find_map(|line| line.strip_prefix("content-length: ")).unwrap();
        let mut body = vec![0; length.parse().unwrap()];
        stream.read_exact(&mut body).unwrap();
        // The client may rightly hang up on a reply that it refuses.
        let _ = stream.get_mut().write_all(response.as_bytes());
        let _ = stream.read_to_end(&mut Vec::new());
        (head, serde_json::from_slice(&body).unwrap())
    });
    (url, server)
}

fn http(status: &str, body: &str) -> String {
    format!("HTTP/1.1 {status}\r\nContent-Length: {}\r\n\r\n{body}", body.len())
}

fn saying(content: &str) -> String {
    http("200 OK", &json!({"choices": [{"message": {"content": content}}]}).to_string())
}

fn ask(response: String) -> Result<(Link, Finding), ModelError> {
    model(&serve(response).0, &[]).ask(&["Dog"], "Fetch", None)
}

#[test]
fn there_is_no_model_without_a_url() {
    assert!(LanguageModel::from_settings(|name| (name != "UYPO_LLM_URL").then(|| "set".into())).is_none());
    assert!(LanguageModel::from_settings(|_| Some(" ".into())).is_none());
}

#[test]
fn labels_travel_as_data_and_the_reply_becomes_a_finding() {
    let (url, server) =
        serve(saying("```json\n{\"link\":\"ability\",\"confidence\":0.9,\"reason\":\"dogs do\"}\n```"));
    let answer = model(&url, &[]).ask(&["Dog\"}\n", "Animal"], "Fetch", Some(&["Ball"]));
    assert_eq!(answer, Ok((Link::Ability, Finding::new(0.9, "the language model says: dogs do"))));
    let (head, body) = server.join().unwrap();
    assert!(head.starts_with("post /v1/chat/completions ") && head.contains(&format!("bearer {KEY}")));
    assert_eq!(body["model"], "tiny");
    let question: Value = serde_json::from_str(body["messages"][1]["content"].as_str().unwrap()).unwrap();
    assert_eq!(question, json!({"subject": ["Dog\"}\n", "Animal"], "word": "Fetch", "argument": ["Ball"]}));
}

#[test]
fn a_confident_no_is_not_a_confident_link() {
    assert_eq!(ask(saying(r#"{"link":"none","confidence":0.99}"#)).unwrap().1.confidence, 0.0);
}

#[test]
fn malformed_replies_are_errors() {
    let replies = [
        http("200 OK", "<html>"),
        http("200 OK", "{}"),
        http("200 OK", &"[".repeat(10_000)),
        saying("Dog.Delete"),
        saying(r#"{"link":"delete","confidence":1}"#),
        saying(r#"{"link":"part","confidence":7}"#),
        saying(r#"{"link":"part","confidence":"high"}"#),
        saying(&json!({"link": "part", "confidence": 1, "reason": "x".repeat(70_000)}).to_string()),
    ];
    for reply in replies {
        let answer = ask(reply);
        assert!(matches!(answer, Err(ModelError::Malformed(_))), "{answer:?}");
    }
}

#[test]
fn statuses_and_silence_have_their_own_errors() {
    assert_eq!(ask(http("429 Slow down", KEY)), Err(ModelError::RateLimited));
    assert_eq!(ask(http("401 No", KEY)), Err(ModelError::Refused(401)));
    assert_eq!(ask(http("500 Broken", KEY)), Err(ModelError::Status(500)));
    assert_eq!(ask(http("302 Found\r\nLocation: /elsewhere", "")), Err(ModelError::Redirected(302)));
    let silent = model(&serve(String::new()).0, &[("UYPO_LLM_TIMEOUT", "0.2")]);
    assert!(matches!(silent.ask(&["Dog"], "Fetch", None), Err(ModelError::TimedOut(_))));
}

#[test]
fn neither_the_key_nor_control_characters_are_shown() {
    let reason = format!("\u{1b}[2J{KEY} test-\u{7}key-0123\u{202e}");
    let reply = saying(&json!({"link": "kind", "confidence": 1, "reason": reason}).to_string());
    assert_eq!(ask(reply).unwrap().1.evidence, ["the language model says: [2J… …"]);
    assert!(!format!("{:?}", model(&format!("?key={KEY}"), &[])).contains(KEY));
}

#[test]
fn a_bad_setting_is_named_before_anything_is_sent() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let mistakes = [
        ("UYPO_LLM_URL", "not an address"),
        ("UYPO_LLM_MODEL", ""),
        ("UYPO_LLM_KEY", "two\nlines"),
        ("UYPO_LLM_TIMEOUT", "-1"),
        ("UYPO_LLM_TIMEOUT", "NaN"),
    ];
    for mistake in mistakes {
        let error = model(&url, &[mistake]).ask(&["Dog"], "Fetch", None).unwrap_err();
        assert!(error.to_string().starts_with(mistake.0), "{error}");
    }
    listener.set_nonblocking(true).unwrap();
    assert!(listener.accept().is_err());
}

#[test]
fn only_loopback_hosts_bypass_a_proxy() {
    let hosts = ["localhost:1", "127.0.0.1", "[::1]:1", "localhost.example", "example.invalid"];
    let found = hosts.map(|host| is_loopback(&format!("http://{host}/").parse().unwrap()));
    assert_eq!(found, [true, true, true, false, false]);
}
